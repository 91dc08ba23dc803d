package io.apachemod.mod.cache.internal.store.redis;

import java.nio.file.Path;
import java.util.List;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.store.Entries;
import io.apachemod.pool.Pool;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.RedisServer;

import static org.assertj.core.api.Assertions.assertThat;

@Tag("interop")
class RedisAloneInteropTests extends RedisLayoutContract {

	@Override
	RedisServer start(Path directory) {
		return RedisServer.alone(directory);
	}

	@Override
	RedisConfiguration connection() {
		return new RedisStandaloneConfiguration("127.0.0.1", this.redis.port());
	}

	@ParameterizedTest
	@ValueSource(strings = { "{shop}:", "shop:", "{}*[" })
	void everyKeyStartsWithThePrefixAsItIs(String prefix) {
		this.redis.callAll("FLUSHALL");
		this.store = open(prefix);
		put(SITE + "/a");
		assertThat(this.redis.keys("*")).allMatch((key) -> key.startsWith(prefix + "2:"));
	}

	/** All keys are of one URL, and so of one shard, which then needs few to show it. */
	@Test
	void termsOfLostEntriesDoNotPileUp() {
		String index = this.store.keys().indexOf(RedisKeys.shardOf(SITE + "/me"));
		for (int round = 0; round < 8; round++) {
			this.redis.keys("*:url:*").forEach((hash) -> this.redis.call("DEL", hash));
			Flux.range(round * 32, 32)
				.flatMap((i) -> Redises.put(this.store, Entries.of(CacheKeys.withPart(SITE + "/me", "user", "" + i))))
				.blockLast();
		}
		Eventually.holds(() -> assertThat((Long) this.redis.call("ZLEXCOUNT", index, "[k", "(l")).isBetween(32L, 64L));
	}

	@Test
	void notesAreBoundedAndAFillThatIsOlderThanAllOfThemIsRefused() {
		CacheEntry entry = Entries.of(SITE + "/a");
		long mark = this.store.find(entry.key()).block().mark();
		this.store.remove(Purge.url(entry.key())).block();
		Flux.range(0, 2100)
			.flatMap((i) -> this.store.remove(Purges.ofKey(CacheKeys.withPart(entry.key(), "user", "" + i))), 64)
			.blockLast();
		assertThat(this.redis.call("ZLEXCOUNT", this.store.keys().indexOf(RedisKeys.shardOf(entry.key())), "[n", "(o"))
			.isEqualTo(2049L);
		assertThat(Redises.put(this.store, entry, mark).block()).isFalse();
		put(entry.key());
	}

	@Test
	void evictionAtRandomHidesNothingFromAPurge() {
		List<String> keys = putMany("/a/", 200, "red");
		this.redis.resetCounts();
		for (long most = this.redis.statistic("used_memory"); this.redis
			.statistic("evicted_keys") < 60; most -= 20_000) {
			this.redis.callAll("CONFIG", "SET", "maxmemory-policy", "allkeys-random", "maxmemory", most);
		}
		this.store.remove(Purge.tag("red")).block();
		assertThat(Flux.fromIterable(keys)
			.flatMap(this.store::find)
			.flatMapIterable(CacheStore.Found::entries)
			.blockFirst()).isNull();
	}

	@Test
	void damagedChunkOrKeyOfAnotherTypeIsAMiss() {
		CacheEntry entry = put(SITE + "/a");
		String hash = this.store.keys().hashOf(entry.key());
		this.redis.call("HSET", hash, "b:" + entry.bodyId() + ":0", "12345");
		Pool request = Pool.create();
		assertThat(this.store.body(entry, request).block()).isNull();
		request.destroy();
		for (String key : List.of(hash, this.store.keys().indexOf(RedisKeys.shardOf(entry.key())))) {
			this.redis.call("SET", key, "text");
			assertThat(Entries.in(this.store, entry.key())).isEmpty();
			put(entry.key());
			assertThat(Entries.in(this.store, entry.key())).hasSize(1);
		}
	}

}
