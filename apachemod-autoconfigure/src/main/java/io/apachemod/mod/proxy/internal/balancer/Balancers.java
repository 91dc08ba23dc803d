package io.apachemod.mod.proxy.internal.balancer;

import java.time.Clock;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

import io.apachemod.config.Config;
import io.apachemod.hook.ChildInitHook;
import io.apachemod.hook.PostConfigHook;
import io.apachemod.hook.StatusHook;
import io.apachemod.mod.proxy.internal.worker.Worker;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Server;
import io.apachemod.support.internal.request.ApplicationUpstream;

/** Makes the balancers of each configuration, and shows those of the one that serves. */
public final class Balancers implements PostConfigHook, ChildInitHook, StatusHook {

	private static final PoolKey<List<Balancer>> KEY = PoolKey.of("balancers");

	private final Function<Config.Layer, Stream<Worker>> passes;

	private final Clock clock;

	private final List<Consumer<Map<String, Balancer>>> watchers = new ArrayList<>();

	private volatile Map<String, Balancer> current = Map.of();

	/**
	 * Makes the hook.
	 * @param passes gives the workers of a section's ProxyPass lines
	 */
	public Balancers(Function<Config.Layer, Stream<Worker>> passes, Clock clock) {
		this.passes = passes;
		this.clock = clock;
	}

	@Override
	public void postConfig(List<Server> servers) {
		servers.get(0).pool().set(KEY, Upstreams.gather(servers, this.passes, this.clock));
	}

	@Override
	public synchronized void childInit(Server main) {
		Map<String, Balancer> named = new LinkedHashMap<>();
		for (Balancer balancer : Objects.requireNonNull(main.pool().get(KEY))) {
			String name = balancer.settings.url();
			if (!ApplicationUpstream.covers(main.config(), name)) {
				// Virtual hosts may each have their own of one name
				for (int number = 2; named.containsKey(name); number++) {
					name = balancer.settings.url() + "#" + number;
				}
				named.put(name, balancer);
			}
		}
		this.current = named;
		this.watchers.forEach((watcher) -> watcher.accept(named));
	}

	/** Tells a watcher of the balancers, now and after each reload. */
	synchronized void watch(Consumer<Map<String, Balancer>> watcher) {
		this.watchers.add(watcher);
		watcher.accept(this.current);
	}

	@Override
	public Map<String, Map<String, ?>> status() {
		Map<String, Map<String, ?>> figures = new LinkedHashMap<>();
		this.current.forEach((name, balancer) -> balancer.members.forEach((member) -> {
			Map<String, Object> own = new LinkedHashMap<>();
			own.put("state", member.state());
			own.put("route", member.route);
			own.put("set", member.set);
			own.put("loadFactor", member.loadFactor);
			own.put("busy", member.busy.get());
			own.put("requests", member.requests.sum());
			own.put("failures", member.failures.sum());
			figures.put(name + " " + member.worker.url(), own);
		}));
		return figures;
	}

}
