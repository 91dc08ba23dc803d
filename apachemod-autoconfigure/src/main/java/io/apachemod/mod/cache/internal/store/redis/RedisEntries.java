package io.apachemod.mod.cache.internal.store.redis;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.TreeSet;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.CacheStore.Found;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.store.PurgeTerms;

/** Reads and writes the entries of one key, which are in one hash. */
final class RedisEntries {

	static final int DIGITS = 16;

	private final RedisCommands redis;

	private final RedisKeys keys;

	private final Clock clock;

	RedisEntries(RedisCommands redis, RedisKeys keys, Clock clock) {
		this.redis = redis;
		this.keys = keys;
		this.clock = clock;
	}

	Mono<Found> find(String key) {
		return this.redis.run(RedisScripts.FIND, keysOf(key), RedisKeys.idOf(key)).map((answer) -> read(answer, key));
	}

	/** Reads a number, and then entries that each follow their length. */
	static Found read(ByteBuffer answer, String key) {
		long mark = number(answer);
		List<CacheEntry> entries = new ArrayList<>();
		while (answer.hasRemaining()) {
			CacheEntry entry = CacheEntry.fromBytes(take(answer, (int) number(answer)));
			if (entry != null && entry.key().equals(key)) {
				entries.add(entry);
			}
		}
		entries.sort(Comparator.comparing((CacheEntry entry) -> CacheEntries.responseOf(entry).freshness().received())
			.reversed());
		return new Found(entries, mark);
	}

	Mono<ByteBuffer> body(CacheEntry entry) {
		int last = BodyChunks.countOf(entry.length()) - 1;
		return this.redis.run(RedisScripts.BODY, List.of(this.keys.hashOf(entry.key())), entry.bodyId(), 0, last)
			.mapNotNull((stored) -> BodyChunks.join(stored, entry, 0, last));
	}

	/** Stores an entry, unless a purge since the mark may have been meant for it. */
	Mono<Boolean> put(CacheEntry entry, byte[] body, long mark) {
		return put(entry, body, millisToKeep(entry), mark, false);
	}

	/** Stores an entry of format 1 in the same way, unless its variant is there. */
	Mono<Boolean> putMoved(CacheEntry entry, byte[] body, long millis, long mark) {
		return put(entry, body, millis, mark, true);
	}

	private Mono<Boolean> put(CacheEntry entry, byte[] body, long millis, long mark, boolean moved) {
		List<Object> arguments = argumentsOf(entry, millis, mark);
		arguments.addAll(List.of(entry.variant(), CacheStore.MOST_VARIANTS, moved));
		arguments.addAll(BodyChunks.of(body, entry.bodyId()));
		return this.redis.run(RedisScripts.PUT, keysOf(entry.key()), arguments.toArray()).map(ByteBuffer::hasRemaining);
	}

	/** Replaces an entry's head; with a mark, only if it has not been purged since. */
	Mono<Void> update(CacheEntry entry, @Nullable Long mark) {
		return this.redis
			.run(RedisScripts.UPDATE, keysOf(entry.key()),
					argumentsOf(entry, millisToKeep(entry), Objects.toString(mark, "")).toArray())
			.then();
	}

	private static List<Object> argumentsOf(CacheEntry entry, long millis, Object mark) {
		return new ArrayList<>(List.of(RedisKeys.idOf(entry.key()), entry.key(), entry.bodyId(), entry.toBytes(),
				String.join("\n", new TreeSet<>(PurgeTerms.of(List.of(entry)))), millis, mark));
	}

	private List<String> keysOf(String key) {
		return List.of(this.keys.indexOf(RedisKeys.shardOf(key)), this.keys.hashOf(key));
	}

	private long millisToKeep(CacheEntry entry) {
		return Math.max(1, Duration.between(this.clock.instant(), entry.keepUntil()).toMillis());
	}

	private static long number(ByteBuffer source) {
		return Long.parseLong(new String(take(source, DIGITS), StandardCharsets.US_ASCII));
	}

	private static byte[] take(ByteBuffer source, int count) {
		byte[] taken = new byte[count];
		source.get(taken);
		return taken;
	}

}
