package io.apachemod.mod.proxy.internal.balancer;

import java.time.Clock;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;
import io.apachemod.config.Setting;
import io.apachemod.mod.proxy.internal.worker.Worker;
import io.apachemod.mod.proxy.internal.worker.WorkerSettings;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Server;

/** The workers and the balancers of one server. */
public final class Upstreams {

	private static final PoolKey<Map<Config, Upstreams>> BY_SERVER = PoolKey.of("upstreams of each server");

	private static final Upstreams NONE = new Upstreams();

	/** What ProxySet says, by URL. */
	private final Map<String, Worker> set = new LinkedHashMap<>();

	/** What each ProxyPass line says, over that, by {@link #key}. */
	private final Map<String, Worker> passed = new LinkedHashMap<>();

	private final Map<String, Balancer> balancers = new LinkedHashMap<>();

	private Upstreams() {
	}

	public static Upstreams of(Server server) {
		Map<Config, Upstreams> all = server.pool().get(BY_SERVER);
		return (all != null) ? all.getOrDefault(server.config(), NONE) : NONE;
	}

	/**
	 * Gathers those of a configuration. Servers that say the same of a balancer share it.
	 * @param passes gives the workers of a section's ProxyPass lines
	 * @return the balancers
	 */
	static List<Balancer> gather(List<Server> servers, Function<Config.Layer, Stream<Worker>> passes, Clock clock) {
		Set<Config.Layer> ofMain = new HashSet<>(servers.get(0).sections());
		Map<Definition, Balancer> shared = new LinkedHashMap<>();
		Map<Config, Upstreams> all = new HashMap<>();
		for (Server server : servers) {
			boolean inherits = !server.isVirtual() || server.config().get(WorkerSettings.INHERIT);
			List<? extends Config.Layer> sections = server.sections()
				.stream()
				.filter((section) -> inherits || !ofMain.contains(section))
				.toList();
			Upstreams upstreams = new Upstreams();
			upstreams.read(server.sections().stream().flatMap(passes).toList(), sections, (definition) -> shared
				.computeIfAbsent(definition, (absent) -> new Balancer(definition.settings, definition.members, clock)));
			all.put(server.config(), upstreams);
		}
		servers.get(0).pool().set(BY_SERVER, all);
		return List.copyOf(shared.values());
	}

	private void read(List<Worker> passes, List<? extends Config.Layer> sections, Function<Definition, Balancer> make) {
		List<Worker> sets = lines(sections, WorkerSettings.SET).map(WorkerSettings.Line::worker).toList();
		sets.forEach((line) -> this.set.merge(line.url(), line, (earlier, later) -> later.over(earlier)));
		for (Worker line : passes) {
			this.passed.put(key(line), line.over(longest(this.set.values().stream(), line.url())));
		}
		Map<String, Map<String, Worker>> members = new LinkedHashMap<>();
		lines(sections, WorkerSettings.MEMBERS)
			.forEach((line) -> members.computeIfAbsent(line.balancer(), (absent) -> new LinkedHashMap<>())
				.merge(line.worker().url(), line.worker(), (earlier, later) -> later.over(earlier)));
		members.forEach((name, workers) -> {
			Worker said = Stream.concat(sets.stream(), passes.stream())
				.filter((line) -> name.equals(Worker.balancerOf(line.url())))
				.reduce(Worker.PLAIN, (earlier, later) -> later.over(earlier));
			this.balancers.put(name,
					make.apply(new Definition(new Worker(name, said.parameters()), List.copyOf(workers.values()))));
		});
	}

	private static <R> Stream<R> lines(List<? extends Config.Layer> sections, Setting<List<R>> setting) {
		return sections.stream().flatMap((section) -> Stream.ofNullable(section.own(setting))).flatMap(List::stream);
	}

	/** Names a ProxyPass line's worker in a request's notes. */
	public static String key(Worker line) {
		return line.url() + " " + line.parameters();
	}

	/**
	 * Returns the worker for a URL.
	 * @param key that of the ProxyPass line which gave the URL. With none, as after a
	 * rewrite rule, any line for the URL counts
	 */
	public Worker worker(String url, @Nullable String key) {
		Worker line = (key != null) ? this.passed.get(key)
				: longest(this.passed.values().stream().filter((worker) -> !worker.parameters().isEmpty()), url);
		Worker set = longest(this.set.values().stream(), url);
		if (line == null || line.parameters().isEmpty()) {
			return set;
		}
		return (set.url().length() > line.url().length()) ? set.over(line) : line.over(set);
	}

	private static Worker longest(Stream<Worker> workers, String url) {
		return workers.filter((worker) -> worker.covers(url))
			.max(Comparator.comparingInt((worker) -> worker.url().length()))
			.orElse(Worker.PLAIN);
	}

	/** Returns the balancer of a {@code balancer://} URL, if it has members. */
	public @Nullable Balancer balancer(String url) {
		String name = Worker.balancerOf(url);
		return (name != null) ? this.balancers.get(name) : null;
	}

	private record Definition(Worker settings, List<Worker> members) {
	}

}
