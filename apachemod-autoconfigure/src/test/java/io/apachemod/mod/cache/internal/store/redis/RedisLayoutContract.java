package io.apachemod.mod.cache.internal.store.redis;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.format.BodyChecksum;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.key.UserKey;
import io.apachemod.mod.cache.internal.store.Entries;
import io.apachemod.pool.Pool;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.RedisServer;
import io.apachemod.testing.TestClock;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * What the keys of format 2 promise, asked of the store itself, as it takes many entries.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class RedisLayoutContract {

	static final String SITE = "http://h:80";

	RedisServer redis;

	LettuceConnectionFactory factory;

	RedisStore store;

	private Pool pool;

	abstract RedisServer start(Path directory);

	abstract RedisConfiguration connection();

	@BeforeAll
	void connect(@TempDir Path directory) {
		this.redis = start(directory);
		this.factory = new LettuceConnectionFactory(connection());
		this.factory.start();
	}

	@AfterAll
	void disconnect() {
		this.factory.destroy();
		this.redis.close();
	}

	@BeforeEach
	void empty() {
		this.redis.callAll("FLUSHALL");
		this.redis.resetCounts();
		this.pool = Pool.create();
		this.store = open("{apachemod}:");
		Eventually.holds(() -> assertThat(this.redis.commands()).containsKey("scan"));
	}

	@AfterEach
	void end() {
		this.pool.destroy();
		this.redis.callAll("CONFIG", "SET", "maxmemory", "0", "maxmemory-policy", "noeviction");
	}

	RedisStore open(String prefix) {
		return Redises.open(this.factory, prefix, this.pool);
	}

	private void restart() {
		this.pool.destroy();
		this.pool = Pool.create();
		this.store = open("{apachemod}:");
	}

	private long mark(String key) {
		return this.store.find(key).block().mark();
	}

	private boolean has(String key) {
		return !Entries.in(this.store, key).isEmpty();
	}

	CacheEntry put(String key, String... tags) {
		CacheEntry entry = Entries.of(key, tags);
		assertThat(Redises.put(this.store, entry).block()).isTrue();
		return entry;
	}

	List<String> putMany(String start, int count, String... tags) {
		List<String> keys = IntStream.range(0, count).mapToObj((i) -> SITE + start + i).toList();
		Flux.fromIterable(keys).flatMap((key) -> Redises.put(this.store, Entries.of(key, tags)), 32).blockLast();
		return keys;
	}

	private void purge(Purge purge) {
		(purge.isSoft() ? this.store.makeStale(purge, new TestClock().instant()) : this.store.remove(purge)).block();
	}

	private long members() {
		return this.redis.keys("*:index").stream().mapToLong((index) -> (Long) this.redis.call("ZCARD", index)).sum();
	}

	/**
	 * Each matches {@code /a/1?x=1} with the tag {@code red}, and no other test's URL.
	 */
	static Stream<Purge> purges() {
		Purge url = Purge.url(SITE + "/a/1?x=1");
		return Stream
			.of(url, Purges.widened(url), Purges.inAnyShape(url), Purge.url("/a/1?x=1"), Purge.prefix("/a/"),
					Purge.prefix(SITE + "/a"), Purge.tag("red"))
			.flatMap((purge) -> Stream.of(purge, purge.soft()));
	}

	@Test
	void purgeCostsTheSameHoweverMuchElseThereIs() {
		Supplier<List<Long>> costs = () -> purges().map((purge) -> {
			CacheEntry entry = put(SITE + "/a/1?x=1", "red");
			this.redis.resetCounts();
			purge(purge);
			Map<String, Long> commands = this.redis.commands();
			assertThat(commands).doesNotContainKeys("scan", "keys");
			assertThat(Entries.in(this.store, entry.key())).as("%s", purge)
				.hasSize(purge.isSoft() ? 1 : 0)
				.noneMatch((left) -> CacheEntries.responseOf(left).isFresh(new TestClock().instant()));
			return commands.get("evalsha");
		}).toList();
		List<Long> alone = costs.get();
		putMany("/b/", 100, "reddish");
		List<Long> crowded = costs.get();
		// Every eighth write is followed by two scripts that tidy up, which may still be
		// running
		IntStream.range(0, alone.size())
			.forEach((i) -> assertThat(crowded.get(i)).isLessThanOrEqualTo(alone.get(i) + 26));
		assertThat(this.redis.keys("*:url:*/b/*")).hasSize(100);
	}

	@Test
	void purgeOfManyPagesLeavesNothingAndEveryKeyExpires() {
		String url = SITE + "/me";
		Supplier<Long> fill = () -> Flux.range(0, 230)
			.flatMap((i) -> Redises.put(this.store, Entries.of(CacheKeys.withPart(url, "user", "" + i), "a", "b")), 32)
			.filter(Boolean::booleanValue)
			.count()
			.block();
		assertThat(fill.get()).isEqualTo(230);
		purge(Purge.tag("b"));
		assertThat(this.redis.keys("*:url:*")).isEmpty();
		// Each index has its birth and one note
		assertThat(members()).isEqualTo(2L * RedisKeys.SHARDS);
		put(url, "a");
		assertThat(this.redis.keys("*"))
			.allSatisfy((key) -> assertThat((Long) this.redis.call("PTTL", key)).isPositive());
	}

	@Test
	void fillOrRevalidationFromBeforeAPurgeIsRefusedAlsoIfTheIndexWasEvicted() {
		String key = SITE + "/a/1?x=1";
		purges().forEach((purge) -> {
			CacheEntry stored = put(key, "red");
			long mark = mark(key);
			CacheEntry other = Entries.of(SITE + "/b", "reddish");
			long otherMark = mark(other.key());
			purge(purge);
			this.store.update(Entries.retagged(stored, "blue"), mark).block();
			assertThat(Entries.in(this.store, key)).noneMatch((entry) -> entry.tags().contains("blue"));
			assertThat(Redises.put(this.store, Entries.of(key, "red"), mark).block()).as("%s", purge).isFalse();
			assertThat(Redises.put(this.store, other, otherMark).block()).isTrue();
			this.redis.call("DEL", this.store.keys().indexOf(RedisKeys.shardOf(key)));
			assertThat(Redises.put(this.store, Entries.of(key, "red"), mark).block()).isFalse();
			assertThat(has(key)).isFalse();
			assertThat(Redises.put(this.store, Entries.of(key, "red"), mark).block()).isFalse();
		});
	}

	@Test
	void entryThatOutlivesItsIndexNeverComesBack() {
		String key = SITE + "/a";
		put(key, "red");
		this.redis.keys("*:index").forEach((index) -> this.redis.call("DEL", index));
		purge(Purge.tag("red"));
		assertThat(has(key)).isFalse();
		CacheEntry variant = Redises.variant(Entries.of(key), "other");
		Redises.put(this.store, variant).block();
		assertThat(Entries.in(this.store, key)).map(CacheEntry::bodyId).containsExactly(variant.bodyId());
	}

	@Test
	void tagsFollowTheVariantsAndTheirRevalidations() {
		String key = SITE + "/a";
		CacheEntry first = put(key, "one");
		Redises.put(this.store, Redises.variant(Entries.of(key, "two"), "other")).block();
		this.store.update(Entries.retagged(first, "three"), mark(key)).block();
		purge(Purge.tag("one"));
		assertThat(Entries.in(this.store, key)).hasSize(2);
		purge(Purge.tag("three"));
		assertThat(has(key)).isFalse();
	}

	@Test
	void endOfOneUsersEntryLeavesTheOthersAndTheirFills() {
		String mine = CacheKeys.withPart(SITE + "/me", "user", "a");
		CacheEntry yours = Entries.of(CacheKeys.withPart(SITE + "/me", "user", "b"), UserKey.tagOf("b"));
		long mark = mark(put(mine).key());
		purge(Purges.ofKey(mine));
		assertThat(Redises.put(this.store, Entries.of(mine), mark).block()).isFalse();
		assertThat(Redises.put(this.store, yours, mark).block()).isTrue();
		assertThat(has(mine)).isFalse();
		purge(Purge.user("b"));
		assertThat(has(yours.key())).isFalse();
	}

	@Test
	void writeThatIsSentTwiceOrFindsNoScriptDoesNoHarm() {
		CacheEntry entry = put(SITE + "/a");
		this.redis.callAll("SCRIPT", "FLUSH");
		assertThat(Redises.put(this.store, entry).block()).isTrue();
		assertThat(this.store.body(entry, this.pool).block().length()).isOne();
	}

	@Test
	void fullRedisIsPurgedInEveryWay() {
		purges().forEach((purge) -> {
			CacheEntry entry = put(SITE + "/a/1?x=1", "red");
			this.redis.callAll("CONFIG", "SET", "maxmemory", "1");
			purge(purge);
			assertThat(Entries.in(this.store, entry.key()))
				.noneMatch((left) -> CacheEntries.responseOf(left).isFresh(new TestClock().instant()));
			this.redis.callAll("CONFIG", "SET", "maxmemory", "0");
		});
	}

	@Test
	void entriesOfFormatOneAreMovedAndPurgedWithoutAScan() {
		List<String> keys = Stream.of("/tag", "/prefix/1", "/kept").map((path) -> SITE + path).toList();
		keys.forEach((key) -> putAsFirstRelease(key, key.substring(SITE.length())));
		restart();
		Eventually.holds(() -> assertThat(this.redis.keys("*:1:url:*")).isEmpty());
		assertThat(keys).allMatch(this::has);
		assertThat(this.store.body(Entries.in(this.store, keys.get(2)).get(0), this.pool).block().length()).isOne();
		purge(Purge.tag("/tag"));
		purge(Purge.prefix("/prefix/"));
		assertThat(keys).map(this::has).containsExactly(false, false, true);
	}

	@ParameterizedTest
	@ValueSource(strings = { "nothing", "*:index", "*:first-births" })
	void whatAnOldInstanceWritesLaterIsPurgedForGood(String evicted) {
		assertThat(has(putAsFirstRelease(SITE + "/kept", "blue"))).isTrue();
		String asked = putAsFirstRelease(SITE + "/asked", "red");
		String forgotten = putAsFirstRelease(SITE + "/forgotten", "red");
		purge(Purge.tag("red"));
		this.redis.keys(evicted).forEach((key) -> this.redis.call("DEL", key));
		assertThat(has(asked)).isFalse();
		restart();
		assertThat(has(forgotten)).isFalse();
	}

	@Test
	void purgesPassBetweenOldAndNewInstances() {
		String moved = putAsFirstRelease(SITE + "/moved", "red");
		assertThat(has(moved)).isTrue();
		purge(Purge.url(putAsFirstRelease(SITE + "/old", "blue")));
		assertThat(this.redis.keys("*:1:url:*")).isEmpty();
		assertThat(this.redis.call("ZSCORE", "{apachemod}:1:purged", "URL " + SITE + "/old")).isNotNull();
		String refilled = put(SITE + "/old").key();
		this.redis.call("ZADD", "{apachemod}:1:purged", mark(moved), "TAG red");
		Eventually.holds(() -> assertThat(has(moved)).isFalse());
		assertThat(has(refilled)).isTrue();
	}

	private String putAsFirstRelease(String key, String tag) {
		CacheEntry entry = Entries.of(key, tag);
		String id = entry.bodyId();
		ByteBuffer body = ByteBuffer.allocate(1 + BodyChecksum.LENGTH)
			.put((byte) 0)
			.put(new BodyChecksum().add(ByteBuffer.allocate(1)).finish(id));
		this.redis.call("HSET", "{apachemod}:1:url:" + key, "v:" + entry.variant(), id, "e:" + id, entry.toBytes(),
				"b:" + id, body.array(), "t:" + id, " " + tag + " ");
		this.redis.call("EXPIRE", "{apachemod}:1:url:" + key, 600);
		return key;
	}

}
