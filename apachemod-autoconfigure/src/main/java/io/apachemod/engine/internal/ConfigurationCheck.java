package io.apachemod.engine.internal;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;

import io.apachemod.config.Config;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.internal.directives.HtaccessSettings;
import io.apachemod.config.internal.scope.Hosts;
import io.apachemod.config.internal.scope.Section;
import io.apachemod.config.internal.scope.UnusedParts;
import io.apachemod.engine.internal.chain.FilterRegistry;
import io.apachemod.engine.internal.phase.HookSorter;
import io.apachemod.engine.internal.record.ServerRecord;
import io.apachemod.hook.PostConfigHook;
import io.apachemod.hook.PreConfigHook;
import io.apachemod.hook.TestConfigHook;
import io.apachemod.pool.Pool;

/**
 * What a configuration would do, found without putting it to work.
 *
 * @param published the lines of each server, under its heading
 * @param overridable the sections whose .htaccess files count, which are read only for a
 * request
 */
public record ConfigurationCheck(Map<String, List<Publication>> published, UnusedParts skipped, Set<String> overridable,
		List<InvalidConfigurationException> refused) {

	static ConfigurationCheck run(HookSorter hooks, Function<UnusedParts, Hosts> reader, FilterRegistry filters) {
		ConfigurationCheck check = new ConfigurationCheck(new LinkedHashMap<>(), new UnusedParts(),
				new LinkedHashSet<>(), new ArrayList<>());
		Pool pool = Pool.create();
		try {
			hooks.sorted(PreConfigHook.class).forEach((hook) -> check.attempt(() -> hook.preConfig(pool)));
			check.attempt(() -> {
				Hosts hosts = reader.apply(check.skipped);
				filters.check(hosts.main().config());
				check.test(
						hosts.all().stream().map((host) -> new ServerRecord(host, host != hosts.main(), pool)).toList(),
						hooks);
			});
		}
		finally {
			pool.destroy();
		}
		return check;
	}

	private void test(List<ServerRecord> servers, HookSorter hooks) {
		hooks.sorted(PostConfigHook.class)
			.stream()
			.filter(PostConfigHook::runsInCheck)
			.forEach((hook) -> attempt(() -> hook.postConfig(List.copyOf(servers))));
		for (ServerRecord server : servers) {
			ServerReport report = new ServerReport(
					server.host().sections().stream().filter((layer) -> !layer.scope().isServerWide()).toList(),
					this.published.computeIfAbsent(heading(server), (absent) -> new ArrayList<>()), this.skipped);
			server.host()
				.sections()
				.stream()
				.filter(HtaccessSettings::allowsOverrides)
				.map((section) -> ((Section) section).description())
				.forEach(this.overridable::add);
			hooks.sorted(TestConfigHook.class).forEach((hook) -> attempt(() -> hook.testConfig(server, report)));
		}
	}

	private static String heading(ServerRecord server) {
		List<Section> layers = server.host().config.layers();
		return (server.isVirtual() ? layers.get(layers.size() - 1).description() : "main server")
				+ (server.names().isEmpty() ? "" : ", named " + String.join(", ", server.names()));
	}

	private void attempt(Runnable step) {
		try {
			step.run();
		}
		catch (InvalidConfigurationException ex) {
			// Each virtual host may come upon a line that it inherits
			ex.mistakes()
				.stream()
				.filter((mistake) -> this.refused.stream()
					.noneMatch((known) -> Objects.equals(known.getMessage(), mistake.getMessage())))
				.forEachOrdered(this.refused::add);
		}
	}

	/** A path or a pattern, and what answers there. */
	public record Publication(String path, String target) {
	}

	private record ServerReport(List<Config.Layer> sections, List<Publication> lines,
			UnusedParts skipped) implements TestConfigHook.Report {

		@Override
		public void publishes(String path, String target) {
			this.lines.add(new Publication(path, target));
		}

		@Override
		public void skip(String what) {
			this.skipped.add(what);
		}

	}

}
