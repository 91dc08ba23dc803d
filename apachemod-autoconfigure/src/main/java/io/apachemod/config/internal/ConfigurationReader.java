package io.apachemod.config.internal;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.core.env.Environment;

import io.apachemod.config.Config;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Scope;
import io.apachemod.config.internal.conf.ConfReader;
import io.apachemod.config.internal.conf.Preprocessor;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.config.internal.directives.DirectiveContext;
import io.apachemod.config.internal.directives.DirectiveLine;
import io.apachemod.config.internal.directives.Mistakes;
import io.apachemod.config.internal.files.HtaccessFiles;
import io.apachemod.config.internal.properties.PropertiesReader;
import io.apachemod.config.internal.properties.PropertyNode;
import io.apachemod.config.internal.scope.HostDraft;
import io.apachemod.config.internal.scope.Hosts;
import io.apachemod.config.internal.scope.UnusedParts;

/** Reads the whole configuration, in both of its spellings. */
public final class ConfigurationReader {

	private static final Log logger = LogFactory.getLog(ConfigurationReader.class);

	private ConfigurationReader() {
	}

	/**
	 * Reads the file, and then the properties.
	 * @throws InvalidConfigurationException if either is wrong
	 */
	public static Hosts read(Environment environment, Declarations declarations) {
		UnusedParts skipped = new UnusedParts();
		Hosts hosts = read(environment, declarations, skipped);
		if (!skipped.names().isEmpty()) {
			logger.warn("These parts of the configuration have no effect in apachemod: "
					+ String.join(", ", skipped.names()) + ". Run with --apachemod.check to see where they stand.");
		}
		return hosts;
	}

	/**
	 * Reads both, and logs nothing.
	 * @param skipped gathers what has no effect, even where the rest is refused
	 */
	public static Hosts read(Environment environment, Declarations declarations, UnusedParts skipped) {
		HostDraft main = new HostDraft(Scope.SERVER);
		PropertyNode properties = PropertyNode.of(environment);
		PropertyNode file = properties.child(Declarations.CONFIG_FILE.property());
		Mistakes mistakes = new Mistakes();
		List<Consumer<Config>> checks = new ArrayList<>();
		Preprocessor preprocessor = new Preprocessor(environment, declarations, skipped, mistakes);
		if (file != null && !file.isBlank()) {
			List<DirectiveLine> lines = preprocessor.readMain(file.text().trim(), file.place());
			if (lines.isEmpty()) {
				skipped.add(file.text() + " (it holds no directive)");
			}
			new ConfReader(declarations).read(lines, DirectiveContext.top(
					new DirectiveContext.Source(false, preprocessor.serverRoot(), null, skipped, checks, mistakes),
					main.section), main);
		}
		mistakes.attempt(() -> new PropertiesReader(declarations).read(
				properties, DirectiveContext
					.top(new DirectiveContext.Source(true, Path.of(""), null, skipped, checks, mistakes), main.section),
				main));
		Hosts hosts = new Hosts(main, new HtaccessFiles(declarations, preprocessor));
		mistakes.attempt(() -> hosts.checkAddresses(environment, skipped));
		checks.forEach((check) -> mistakes.attempt(() -> check.accept(hosts.main().config())));
		hosts.all().forEach((host) -> declarations.checkServer(host.config(), mistakes));
		mistakes.throwIfAny();
		return hosts;
	}

}
