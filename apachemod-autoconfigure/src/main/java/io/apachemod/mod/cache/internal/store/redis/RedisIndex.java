package io.apachemod.mod.cache.internal.store.redis;

import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;

import reactor.core.Exceptions;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.key.PurgeCriterion;
import io.apachemod.mod.cache.internal.store.PurgeTerms;

/**
 * Purges by the shards' indexes, and keeps those tidy. A script may touch only the keys
 * that it names, so one script finds a page of keys and the next acts on them.
 */
final class RedisIndex {

	private static final int PAGE = 100;

	private static final int PARALLEL_KEYS = 4;

	/** With six records looked at for each write, about one in six is of a lost entry. */
	private static final int WRITES_BETWEEN_SAMPLES = 8;

	private static final int SAMPLE = 48;

	private final RedisCommands redis;

	private final RedisKeys keys;

	private final RedisEntries entries;

	/** For one step, as a whole purge may have any number of them. */
	private final Duration patience;

	private final AtomicIntegerArray writes = new AtomicIntegerArray(RedisKeys.SHARDS);

	RedisIndex(RedisCommands redis, RedisKeys keys, RedisEntries entries, Duration patience) {
		this.redis = redis;
		this.keys = keys;
		this.entries = entries;
		this.patience = patience;
	}

	Mono<Void> remove(Purge purge) {
		String only = purge.key();
		if (only != null) {
			return run(RedisScripts.REMOVE, RedisKeys.shardOf(only), List.of(only), noteOf(only));
		}
		return forEachPage(purge,
				(shard, page) -> Flux.fromIterable(page)
					.filterWhen((key) -> matches(purge, key))
					.collectList()
					.filter((matched) -> !matched.isEmpty())
					.flatMap((matched) -> run(RedisScripts.REMOVE, shard, matched)));
	}

	/** The end of one user's entry must not stop the fills of the others. */
	private static String noteOf(String key) {
		return CacheKeys.urlOf(key).equals(key) ? startOf(PurgeTerms.rangesOf(Purges.ofKey(key)).get(0))
				: "=" + RedisKeys.idOf(key) + "\n";
	}

	private Mono<Boolean> matches(Purge purge, String key) {
		PurgeCriterion criterion = Purges.criterionOf(purge);
		if (criterion.isTag() || criterion.matchesKey(key)) {
			return Mono.just(true);
		}
		// Only its entries know the shape that a key was given
		return matching(purge, key).hasElements();
	}

	Mono<Void> makeStale(Purge purge, Instant time) {
		return forEachPage(purge,
				(shard, page) -> Flux.fromIterable(page)
					.flatMap(
							(key) -> matching(purge, key).concatMap(
									(entry) -> this.entries.update(entry.staleFrom(time), null).timeout(this.patience)),
							PARALLEL_KEYS)
					.then());
	}

	private Flux<CacheEntry> matching(Purge purge, String key) {
		return this.entries.find(key)
			.timeout(this.patience)
			.flatMapIterable(CacheStore.Found::entries)
			.filter(purge::matches);
	}

	/** A node that fails does not keep the others from being purged. */
	private Mono<Void> forEachPage(Purge purge, BiFunction<Integer, List<String>, Mono<Void>> action) {
		String url = PurgeTerms.wholeUrlOf(purge);
		PurgeCriterion criterion = Purges.criterionOf(purge);
		Flux<Integer> shards = (url != null) ? Flux.just(RedisKeys.shardOf(url)) : Flux.range(0, RedisKeys.SHARDS);
		return shards.flatMapDelayError(
				(shard) -> Flux.fromIterable(PurgeTerms.rangesOf(purge))
					.concatMap((range) -> search(shard, startOf(range), (page) -> action.apply(shard,
							page.stream().filter((key) -> criterion.isTag() || criterion.mayMatchKey(key)).toList()))),
				RedisKeys.SHARDS, 1)
			.onErrorMap((ex) -> Exceptions.unwrapMultiple(ex).get(0))
			.then();
	}

	private Mono<Void> search(int shard, String start, Function<List<String>, Mono<Void>> action) {
		Function<String, Mono<String>> pageAfter = (place) -> this.redis
			.run(RedisScripts.SEARCH, List.of(this.keys.indexOf(shard)), start, place, PAGE)
			.timeout(this.patience)
			.map((answer) -> List.of(RedisCommands.text(answer).split("\n", -1)))
			.flatMap((lines) -> action.apply(lines.subList(1, lines.size())).thenReturn(lines.get(0)));
		return pageAfter.apply("").expand((place) -> place.isEmpty() ? Mono.empty() : pageAfter.apply(place)).then();
	}

	/** A line break ends each term. */
	private static String startOf(PurgeTerms.Range range) {
		return range.exact() ? range.start() + "\n" : range.start();
	}

	/**
	 * Now and then looks for the records of entries that Redis has dropped, which it does
	 * without a word. Nobody waits for that.
	 */
	void tidyAfterWriting(String key) {
		int shard = RedisKeys.shardOf(key);
		if (this.writes.incrementAndGet(shard) % WRITES_BETWEEN_SAMPLES == 0) {
			String anyId = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
			this.redis.run(RedisScripts.SAMPLE, List.of(this.keys.indexOf(shard)), anyId, SAMPLE)
				.timeout(this.patience)
				.flatMap((answer) -> run(RedisScripts.PRUNE, shard, RedisCommands.text(answer).lines().toList()))
				.onErrorComplete()
				.subscribe();
		}
	}

	/** Runs a script on some hashes of a shard, with their ids as its first arguments. */
	private Mono<Void> run(RedisCommands.Script script, int shard, List<String> page, String... more) {
		return this.redis
			.run(script,
					Stream.concat(Stream.of(this.keys.indexOf(shard)), page.stream().map(this.keys::hashOf)).toList(),
					Stream.concat(page.stream().map(RedisKeys::idOf), Stream.of(more)).toArray())
			.timeout(this.patience)
			.then();
	}

}
