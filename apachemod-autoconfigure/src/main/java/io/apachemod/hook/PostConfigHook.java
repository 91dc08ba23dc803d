package io.apachemod.hook;

import java.util.List;

import io.apachemod.request.Server;

/**
 * Runs when a configuration has been read, before it serves. It may block, and refuses
 * the configuration by throwing.
 */
@FunctionalInterface
public interface PostConfigHook {

	/** Is given the main server, and then the virtual hosts. */
	void postConfig(List<Server> servers);

	/**
	 * Tells whether {@code --apachemod.check} runs this hook too. One that opens files or
	 * connections, which a running instance may be using, answers {@code false}.
	 */
	default boolean runsInCheck() {
		return true;
	}

}
