package io.apachemod.mod.proxy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.Regex;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.request.Server;
import io.apachemod.support.internal.request.ApplicationUpstream;
import io.apachemod.support.internal.request.ProxyHandover;

/**
 * One JkMount or JkUnMount line of mod_jk. A worker can only be the application.
 *
 * @param worker {@code *} in an exclusion that holds for all
 */
record JkMount(String pattern, List<Regex> paths, String worker, boolean excludes, boolean inMainServer) {

	static final Setting<List<JkMount>> RULES = Setting.rules("proxy.jk.mount", JkMount::parse, "path", "worker")
		.directive("JkMount", "JkUnMount")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST, Scope.LOCATION)
		.help("Paths that a worker of mod_jk answers, each '/path/* worker', or '!/path/* worker' to leave some out. The worker must be the application.");

	static final Setting<List<List<JkMount>>> FILES = Setting.rules("proxy.jk.mount-file", JkMount::read)
		.directive("JkMountFile")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("Files of more such paths, with lines of '/path/*=worker'.");

	static final Setting<Copy> COPY = Setting.choice("proxy.jk.mount-copy", Copy.OFF)
		.directive("JkMountCopy")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("Whether a virtual host has the main server's JkMount lines too: on in the host, or all at the top level.");

	/** These are about the connection to a worker, and there is none. */
	static final Setting<List<String>> OTHERS = Setting.rules("proxy.jk.skipped", (line) -> {
		Assert.isTrue(!line.context().isProperty(), "It stands only for lines of an httpd.conf. Remove it.");
		line.context().skip(line.name());
		return line.name();
	})
		.directive("JkWorkersFile", "JkWorkerProperty", "JkShmFile", "JkShmSize", "JkLogFile", "JkLogLevel",
				"JkLogStampFormat", "JkRequestLogFormat", "JkOptions", "JkWatchdogInterval", "JkMountFileReload",
				"JkExtractSSL", "JkHTTPSIndicator", "JkCERTSIndicator", "JkCIPHERIndicator", "JkCERTCHAINPrefix",
				"JkSESSIONIndicator", "JkKEYSIZEIndicator", "JkEnvVar", "JkStripSession")
		.help("The lines of mod_jk about its connections and logs, which are reported as having no effect.");

	private static JkMount parse(Directive line) {
		boolean inLocation = line.context().scope() == Scope.LOCATION;
		line.expect(inLocation ? 1 : 2, inLocation ? 1 : 2, inLocation ? "worker" : "/path/* worker");
		return of((line.name().equals("JkUnMount") ? "!" : "") + (inLocation ? line.context().path() : line.get(0)),
				line.get(line.size() - 1), line);
	}

	private static JkMount of(String written, String worker, Directive line) {
		boolean excludes = written.startsWith("!");
		String pattern = written.substring(excludes ? 1 : 0);
		Assert.isTrue(pattern.matches("[/*?].*"), () -> "'" + pattern + "' must start with a slash, as in /shop/*.");
		String[] parts = pattern.split("\\|", 2);
		List<Regex> paths = Stream.of(parts[0], String.join("", parts))
			.map((path) -> Regex.ofWildcards(path.replaceAll("[\\[\\\\]", "\\\\$0"), false, false))
			.toList();
		String[] options = worker.split(";", 2);
		if (options.length > 1) {
			line.context().skip("the options after " + options[0] + " in " + line.name());
		}
		boolean statusPage = options[0].matches("(?i)(jk-?)?(status|manager)");
		if (statusPage) {
			line.context().skip("the status page of mod_jk, " + options[0] + " (see the Actuator endpoint)");
		}
		return new JkMount(pattern, paths, statusPage ? "*" : options[0], excludes || statusPage,
				line.context().scope() == Scope.SERVER);
	}

	private static List<JkMount> read(Directive line) {
		Path file = line.context().resolve(line.expect(1, 1, "file").get(0));
		try {
			return Files.readAllLines(file)
				.stream()
				.map((text) -> text.replaceFirst("#.*", "").strip())
				// A dash switches a line off
				.filter((text) -> !text.isEmpty() && !text.matches("!?-.*"))
				.map((text) -> {
					String[] parts = text.split("\\s*=\\s*", 2);
					Assert.isTrue(parts.length == 2, () -> "Write '" + text + "' in " + file + " as /path/*=worker.");
					return of(parts[0], parts[1], line);
				})
				.toList();
		}
		catch (IOException ex) {
			throw new IllegalArgumentException("Cannot read " + file + ". Name a file of lines like /path/*=worker.",
					ex);
		}
	}

	static void check(List<JkMount> lines, Config server) {
		for (JkMount line : lines) {
			Assert.isTrue(line.excludes || ApplicationUpstream.covers(server, ProxyHandover.JK_SCHEME + line.worker),
					() -> "apachemod does not speak AJP. "
							+ ApplicationUpstream.suggestion(ProxyHandover.JK_SCHEME + line.worker)
							+ " Otherwise use ProxyPass with an HTTP port of that server.");
		}
	}

	/** Tells whether the main server's lines hold on a server. */
	static boolean inherits(Config config, Server server) {
		return !server.isVirtual() || config.get(COPY) != Copy.OFF;
	}

	/** Returns the lines that hold on a server, but for those in locations. */
	static List<JkMount> all(Config config, Server server) {
		boolean inherits = inherits(config, server);
		return Stream.concat(config.get(RULES).stream(), config.get(FILES).stream().flatMap(List::stream))
			.filter((line) -> inherits || !line.inMainServer)
			.toList();
	}

	enum Copy {

		OFF, ON, ALL

	}

}
