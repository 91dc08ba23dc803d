package io.apachemod.hook;

import java.util.List;

import io.apachemod.config.Config;
import io.apachemod.request.Server;

/**
 * Adds a module's lines to the report of {@code --apachemod.check}. It runs once for the
 * main server and for each virtual host, when the configuration has been read without a
 * mistake. It may block, and refuses the configuration by throwing. The hooks' order is
 * that of their lines, so give it the order of the module's {@link TranslateNameHook}.
 */
@FunctionalInterface
public interface TestConfigHook {

	/** Reports on one server. */
	void testConfig(Server server, Report report);

	/** The report on one server. Not for implementing. */
	interface Report {

		/**
		 * Returns the server's sections, with those that it inherits. What stands outside
		 * any section is in {@link Server#config()}.
		 */
		List<Config.Layer> sections();

		/**
		 * Adds a line to what is published where.
		 * @param path a path or a pattern, such as {@code /docs}
		 * @param target what answers there, such as {@code files in /srv/docs}
		 */
		void publishes(String path, String target);

		/** Adds a line to what has no effect. */
		void skip(String what);

	}

}
