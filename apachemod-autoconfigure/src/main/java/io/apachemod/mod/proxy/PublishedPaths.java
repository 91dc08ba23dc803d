package io.apachemod.mod.proxy;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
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
		// Of the sections that match, the last holds
		List<Config.Layer> sections = new ArrayList<>(report.sections());
		Collections.reverse(sections);
		Stream
			.concat(sections.stream()
				.flatMap((section) -> Stream.ofNullable(section.own(ProxyPass.RULES)))
				.flatMap(List::stream), config.get(ProxyPass.RULES).stream())
			.forEach((line) -> report.publishes(line.path(), line.isExclusion() ? "left out of the proxy"
					: (ApplicationUpstream.covers(config, line.url()) ? "the application, as " : "") + line.url()));
		sections.forEach((section) -> Stream.ofNullable(section.own(JkMount.RULES))
			.flatMap(List::stream)
			.forEach((line) -> report.publishes(String.valueOf(section.path()), target(line))));
		// Exclusions win, and then the longest pattern
		JkMount.all(config, server)
			.stream()
			.sorted(Comparator.comparingInt((line) -> line.excludes() ? Integer.MIN_VALUE : -line.pattern().length()))
			.forEach((line) -> report.publishes(line.pattern(), target(line)));
	}

	private static String target(JkMount line) {
		return (line.excludes() ? "left out of " : "the application, as ")
				+ (line.worker().equals("*") ? "every worker" : "the worker " + line.worker());
	}

}
