package io.apachemod.mod.cache.internal.store.registry;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.memory.MemoryStore;
import io.apachemod.pool.Pool;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Server;

/** The stores of one configuration. A reload drops what the old rules put into memory. */
public final class EnabledStores {

	private static final PoolKey<EnabledStores> KEY = PoolKey.of("cache stores");

	private final MemoryStore memory;

	private final IdentityHashMap<Server, Map<String, CircuitBreakerStore>> byServer = new IdentityHashMap<>();

	EnabledStores(MemoryStore memory) {
		this.memory = memory;
	}

	/** Returns {@code null} if the configuration caches nothing. */
	public static @Nullable EnabledStores of(Request request) {
		return request.server().pool().get(KEY);
	}

	void keepIn(Pool pool) {
		pool.set(KEY, this);
	}

	void add(Server server, String name, CircuitBreakerStore store) {
		this.byServer.computeIfAbsent(server, (absent) -> new HashMap<>()).put(name, store);
	}

	public List<CircuitBreakerStore> enabledFor(Request request) {
		Map<String, CircuitBreakerStore> named = Objects.requireNonNull(this.byServer.get(request.server()));
		List<CircuitBreakerStore> enabled = new ArrayList<>(2);
		CacheSettings.storesFor(request.config(), request.path()).forEach((name) -> enabled.add(named.get(name)));
		return enabled;
	}

	public MemoryStore memory() {
		return this.memory;
	}

	Stream<CircuitBreakerStore> all() {
		return this.byServer.values().stream().flatMap((named) -> named.values().stream()).distinct();
	}

}
