package io.apachemod.mod.proxy;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.apache.commons.logging.LogFactory;

import org.springframework.core.env.Environment;

import io.apachemod.config.Config;
import io.apachemod.hook.TestConfigHook;
import io.apachemod.request.Server;
import io.apachemod.support.internal.request.ApplicationUpstream;

/** Tells the operator what the proxy's lines publish, and what looks like a mistake. */
final class PublishedPaths {

	private static final Pattern OWN_MACHINE = Pattern
		.compile("(?is)\\w+://(?:localhost|127\\.[\\d.]+|0\\.0\\.0\\.0|\\[::1]):(\\d+)(?:/.*)?");

	private PublishedPaths() {
	}

	static void report(Server server, TestConfigHook.Report report) {
		Config config = server.config();
		Stream
			.concat(report.sections().stream().flatMap((section) -> Stream.ofNullable(section.own(ProxyPass.RULES))).flatMap(List::stream),
					config.get(ProxyPass.RULES).stream())
			.forEach((line) -> report.publishes(line.path(), line.isExclusion() ? "left out of the proxy"
					: (ApplicationUpstream.covers(config, line.url()) ? "the application, as " : "") + line.url()));
		JkMount.all(config, server)
			.forEach((line) -> report.publishes(line.pattern(),
					(line.excludes() ? "left out of " : "the application, as ") + "the worker " + line.worker()));
	}

	/** Without the setting, such a line would send requests round in a circle. */
	static void suggestApplication(List<Server> servers, Environment environment) {
		String port = environment.getProperty("server.port", "8080");
		servers.stream()
			.flatMap((server) -> server.config().get(ProxyPass.RULES).stream())
			.map(ProxyPass::url)
			.filter((url) -> !ApplicationUpstream.covers(servers.get(0).config(), url))
			.filter((url) -> {
				Matcher local = OWN_MACHINE.matcher(url);
				return local.matches() && List.of(port, "8080").contains(local.group(1));
			})
			.map(ApplicationUpstream::suggestion)
			.distinct()
			.forEach((suggestion) -> LogFactory.getLog(PublishedPaths.class)
				.warn("A ProxyPass line leads to a port of this machine that may be the application's own. " + suggestion
						+ " Until then, the application answers every path that maps to no file."));
	}

}
