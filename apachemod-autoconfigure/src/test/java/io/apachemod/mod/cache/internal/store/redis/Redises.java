package io.apachemod.mod.cache.internal.store.redis;

import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;

import reactor.core.publisher.Mono;

import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

import io.apachemod.config.Config;
import io.apachemod.config.Setting;
import io.apachemod.fuzz.Stubs;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.key.VariantKey;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.pool.Pool;
import io.apachemod.testing.TestClock;

/** Uses the Redis store with no server around it. */
final class Redises {

	private Redises() {
	}

	static RedisStore open(LettuceConnectionFactory factory, String prefix, Pool pool) {
		Map<Setting<?>, Object> values = Map.of(RedisSettings.KEY_PREFIX, prefix, RedisSettings.TIMEOUT,
				Duration.ofSeconds(20));
		Config config = (Config) Proxy.newProxyInstance(Config.class.getClassLoader(), new Class<?>[] { Config.class },
				(self, method, arguments) -> values.getOrDefault(arguments[0],
						((Setting<?>) arguments[0]).defaultValue()));
		AtomicReference<RedisStore> store = new AtomicReference<>();
		store.set(new RedisStore(factory, config, pool, new TestClock(), () -> store.get()::remove));
		store.get().migrate(pool, true);
		return store.get();
	}

	static Mono<Boolean> put(CacheStore store, CacheEntry entry) {
		return store.find(entry.key()).flatMap((found) -> put(store, entry, found.mark()));
	}

	static Mono<Boolean> put(CacheStore store, CacheEntry entry, long mark) {
		CacheStore.Writer writer = store.open(new CacheStore.Offer(Stubs.request(), entry.length(), null, mark));
		writer.write(ByteBuffer.allocate((int) entry.length()));
		return writer.commit(entry);
	}

	static CacheEntry variant(CacheEntry entry, String value) {
		StoredResponse old = CacheEntries.responseOf(entry);
		return CacheEntries.withResponse(entry,
				new StoredResponse(old.status(), old.headers(),
						new VariantKey(Map.of("x-kind", "=" + value), "", "", ""), old.freshness(), old.directives(),
						old.tags(), true, null));
	}

}
