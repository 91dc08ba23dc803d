package io.apachemod.mod.cache.internal.store.registry;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.util.Assert;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Names;
import io.apachemod.hook.Modules;
import io.apachemod.hook.PostConfigHook;
import io.apachemod.hook.PreConfigHook;
import io.apachemod.hook.StatusHook;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.link.FileBookmark;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.StoreStatistics;
import io.apachemod.mod.cache.internal.store.disk.DiskSettings;
import io.apachemod.mod.cache.internal.store.disk.DiskStore;
import io.apachemod.mod.cache.internal.store.memory.MemoryStore;
import io.apachemod.mod.cache.internal.store.memory.OpenFileStore;
import io.apachemod.pool.Pool;
import io.apachemod.request.Server;

/** Knows the stores by name, and opens those that a configuration uses. */
public final class StoreRegistry implements PreConfigHook, PostConfigHook, StatusHook {

	private static final Log logger = LogFactory.getLog(StoreRegistry.class);

	private static final String REDIS = "redis";

	private static final List<String> BUILT_IN = List.of(MemoryStore.NAME, DiskStore.NAME, OpenFileStore.NAME, REDIS);

	private final Supplier<Map<String, CacheStore>> beans;

	private final ObjectProvider<RedisSupport> redis;

	private final Clock clock;

	private final Links links;

	/** The first line for each store, of the configuration that is being read. */
	private final Map<String, CacheSettings.Enabled> wanted = new LinkedHashMap<>();

	/** More than one while requests finish on a configuration that was replaced. */
	private final List<EnabledStores> live = new CopyOnWriteArrayList<>();

	private final Map<String, StoreStatistics> statistics = new ConcurrentSkipListMap<>();

	private final List<BiConsumer<String, StoreStatistics>> watchers = new ArrayList<>();

	public StoreRegistry(Modules modules, ObjectProvider<RedisSupport> redis, Clock clock) {
		this.beans = () -> modules.providers(CacheStore.class);
		this.redis = redis;
		this.clock = clock;
		this.links = new Links(clock);
	}

	public Links links() {
		return this.links;
	}

	@Override
	public void preConfig(Pool pool) {
		this.wanted.clear();
	}

	public void want(CacheSettings.Enabled line) {
		List<String> known = Stream.concat(BUILT_IN.stream(), this.beans.get().keySet().stream()).toList();
		Assert.isTrue(known.contains(line.store()), () -> Names.unknown("cache type", line.store(), known));
		this.wanted.putIfAbsent(line.store(), line);
	}

	/** Refuses a store that cannot be opened, as far as that is known without trying. */
	public void check(List<Server> servers) {
		this.wanted.forEach((name, line) -> {
			if (this.beans.get().containsKey(name)) {
				return;
			}
			if (name.equals(DiskStore.NAME)
					&& servers.stream().allMatch((server) -> server.config().get(DiskSettings.ROOT).isEmpty())) {
				throw noRoot(line);
			}
			if (name.equals(REDIS) && this.redis.getIfAvailable() == null) {
				throw noRedis(line);
			}
		});
	}

	private static InvalidConfigurationException noRoot(CacheSettings.Enabled line) {
		return new InvalidConfigurationException(line.place(),
				"The disk store needs a directory. Set CacheRoot, or " + DiskSettings.ROOT + ".", null);
	}

	private static InvalidConfigurationException noRedis(CacheSettings.Enabled line) {
		return new InvalidConfigurationException(line.place(),
				"The redis store needs one ReactiveRedisConnectionFactory. Add spring-boot-starter-data-redis, and set spring.data.redis.host.",
				null);
	}

	@Override
	public boolean runsInCheck() {
		return false;
	}

	@Override
	public void postConfig(List<Server> servers) {
		if (this.wanted.isEmpty()) {
			return;
		}
		Server main = servers.get(0);
		EnabledStores stores = new EnabledStores(
				new MemoryStore(main.config(), statisticsOf(MemoryStore.NAME).evictions()));
		LinkedStore redis = openRedis(main);
		this.wanted.forEach((name, line) -> {
			if (name.equals(DiskStore.NAME) && !this.beans.get().containsKey(name)) {
				openDisks(servers, line, stores);
			}
			else {
				CircuitBreakerStore store = CircuitBreakerStore.open(name,
						(redis != null && name.equals(REDIS)) ? redis.store() : open(name, main, stores),
						statisticsOf(name), main.pool());
				servers.forEach((server) -> stores.add(server, name, store));
			}
		});
		stores.keepIn(main.pool());
		this.live.add(stores);
		main.pool().onEnd(() -> this.live.remove(stores));
		if (redis != null) {
			// Only now do new purges reach the stores, so only now can they catch up
			stores.all().forEach((store) -> link(store, redis, main.pool()));
			redis.link().start();
		}
		if (servers.stream().anyMatch((server) -> server.config().get(CacheSettings.QUICK_HANDLER))) {
			logger.warn(
					"CacheQuickHandler is on. Hits for requests with no cookie or credentials skip access rules (those by "
							+ "address too), rewriting, the rules of Directory and Files sections, and every WebFilter, "
							+ "with Spring Security's headers and the request metrics.");
		}
	}

	private CacheStore open(String name, Server main, EnabledStores stores) {
		CacheStore store = this.beans.get().get(name);
		if (store != null) {
			return store;
		}
		return name.equals(MemoryStore.NAME) ? stores.memory()
				: new OpenFileStore(main.config(), main.pool(), statisticsOf(OpenFileStore.NAME).evictions());
	}

	/** Returns {@code null} unless the configuration uses the built-in store. */
	private @Nullable LinkedStore openRedis(Server main) {
		CacheSettings.Enabled line = this.wanted.get(REDIS);
		if (line == null || this.beans.get().containsKey(REDIS)) {
			return null;
		}
		RedisSupport support = this.redis.getIfAvailable();
		LinkedStore store = (support != null) ? support.open(main, this.links, this.clock) : null;
		if (store == null) {
			throw noRedis(line);
		}
		return store;
	}

	private void link(CircuitBreakerStore store, LinkedStore redis, Pool pool) {
		if (store.is(redis.store())) {
			redis.link().share(store, redis.times(), pool);
		}
		else if (store.store() instanceof DiskStore disk) {
			redis.link().follow(store, new FileBookmark(disk.root()), pool);
		}
		else {
			boolean bean = this.beans.get().containsKey(store.name());
			redis.link().follow(store, bean ? this.links.bookmarkOf(store.name()) : null, pool);
		}
	}

	/** A host with no root of its own shares the first. */
	private void openDisks(List<Server> servers, CacheSettings.Enabled line, EnabledStores stores) {
		Map<Path, CircuitBreakerStore> byRoot = new LinkedHashMap<>();
		for (Server server : servers) {
			server.config()
				.get(DiskSettings.ROOT)
				.ifPresent((root) -> byRoot.computeIfAbsent(root, (absent) -> openDisk(root, server, line)));
		}
		Path first = byRoot.keySet().stream().findFirst().orElseThrow(() -> noRoot(line));
		servers.forEach((server) -> stores.add(server, DiskStore.NAME,
				Objects.requireNonNull(byRoot.get(server.config().get(DiskSettings.ROOT).orElse(first)))));
	}

	private CircuitBreakerStore openDisk(Path root, Server server, CacheSettings.Enabled line) {
		try {
			StoreStatistics statistics = statisticsOf(DiskStore.NAME);
			return CircuitBreakerStore.open(DiskStore.NAME,
					new DiskStore(root, server.config(), server.pool(), this.clock, statistics.evictions()), statistics,
					server.pool());
		}
		catch (IOException ex) {
			throw new InvalidConfigurationException(line.place(),
					"The disk store cannot write to " + root + " (" + ex + "). Give it another CacheRoot.", ex);
		}
		catch (IllegalArgumentException ex) {
			throw new InvalidConfigurationException(line.place(), String.valueOf(ex.getMessage()), ex);
		}
	}

	private synchronized StoreStatistics statisticsOf(String name) {
		if (!this.statistics.containsKey(name)) {
			StoreStatistics added = new StoreStatistics();
			this.statistics.put(name, added);
			this.watchers.forEach((watcher) -> watcher.accept(name, added));
		}
		return Objects.requireNonNull(this.statistics.get(name));
	}

	/** Shows a watcher the statistics of each store, now or once it is used. */
	synchronized void forEachStore(BiConsumer<String, StoreStatistics> watcher) {
		this.watchers.add(watcher);
		this.statistics.forEach(watcher);
	}

	/** Returns {@code null} for a store that does not know. */
	@Nullable Long bytesIn(String name) {
		// The memory store holds the codings of all others, even where no URL is stored
		// in it
		Stream<CacheStore> stores = name.equals(MemoryStore.NAME) ? this.live.stream().map(EnabledStores::memory)
				: all().filter((store) -> store.name().equals(name)).map(CircuitBreakerStore::store);
		return stores.filter(StoreStatistics.Sized.class::isInstance)
			.map((store) -> ((StoreStatistics.Sized) store).bytes())
			.reduce(Long::sum)
			.orElse(null);
	}

	@Override
	public Map<String, Map<String, ?>> status() {
		Map<String, Map<String, ?>> status = new LinkedHashMap<>();
		this.statistics.forEach((name, statistics) -> {
			Map<String, Object> own = new LinkedHashMap<>();
			Stream.of(StoreStatistics.Result.values())
				.forEach((result) -> own.put(result.name().toLowerCase(Locale.ROOT), statistics.of(result).sum()));
			own.put("evictions", statistics.evictions().sum());
			own.compute("bytes", (same, none) -> bytesIn(name));
			all().filter((store) -> store.name().equals(name)).forEach((store) -> own.put("state", store.state()));
			// The statistics outlast a reload, but a store may not
			if (own.containsKey("state") || own.containsKey("bytes")) {
				status.put("cache " + name, own);
			}
		});
		this.links.worst()
			.ifPresent((link) -> status.put("cache link",
					new TreeMap<>(Map.of("state", link.state(), "unsent", link.unsent(), "sent",
							this.links.statistics().sent().sum(), "received",
							this.links.statistics().received().sum()))));
		return status;
	}

	public Stream<CircuitBreakerStore> all() {
		return this.live.stream().flatMap(EnabledStores::all);
	}

	/** A bean where Spring Data Redis is present. */
	public interface RedisSupport {

		@Nullable LinkedStore open(Server main, Links links, Clock clock);

	}

}
