package io.apachemod.mod.proxy;

import java.util.List;
import java.util.stream.Stream;

import io.apachemod.config.Config;
import io.apachemod.hook.TestConfigHook;
import io.apachemod.request.Server;
import io.apachemod.support.internal.request.ApplicationUpstream;

/** Tells the operator what the proxy's lines publish. */
final class PublishedPaths {

	private PublishedPaths() {
	}

	static void report(Server server, TestConfigHook.Report report) {
		Config config = server.config();
		Stream
			.concat(report.sections()
				.stream()
				.flatMap((section) -> Stream.ofNullable(section.own(ProxyPass.RULES)))
				.flatMap(List::stream), config.get(ProxyPass.RULES).stream())
			.forEach((line) -> report.publishes(line.path(), line.isExclusion() ? "left out of the proxy"
					: (ApplicationUpstream.covers(config, line.url()) ? "the application, as " : "") + line.url()));
		JkMount.all(config, server)
			.forEach((line) -> report.publishes(line.pattern(),
					(line.excludes() ? "left out of " : "the application, as ") + "the worker " + line.worker()));
	}

}
