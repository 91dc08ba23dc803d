package io.apachemod.mod.cache.internal.store.redis;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.data.redis.connection.RedisSentinelConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.store.Entries;
import io.apachemod.pool.Pool;
import io.apachemod.testing.RedisServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

@Tag("interop")
class RedisSentinelInteropTests {

	@Test
	void entriesAndTheirIndexOutlastAFailover(@TempDir Path directory) {
		Pool pool = Pool.create();
		try (RedisServer redis = RedisServer.sentinel(directory)) {
			LettuceConnectionFactory factory = new LettuceConnectionFactory(
					new RedisSentinelConfiguration("cache", Set.of("127.0.0.1:" + redis.sentinelPort())));
			factory.start();
			try {
				RedisStore store = Redises.open(factory, "{apachemod}:", pool);
				CacheEntry entry = Entries.of("http://h:80/a", "red");
				assertThat(Redises.put(store, entry).block()).isTrue();
				redis.awaitReplica();
				redis.failOver();
				await().atMost(Duration.ofSeconds(90))
					.ignoreExceptions()
					.until(() -> Entries.in(store, entry.key()).size() == 1);
				store.remove(Purge.tag("red")).block();
				assertThat(Entries.in(store, entry.key())).isEmpty();
				assertThat(Redises.put(store, Entries.of(entry.key())).block()).isTrue();
			}
			finally {
				pool.destroy();
				factory.destroy();
			}
		}
	}

}
