package io.apachemod.mod.cache.internal.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Collectors;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.util.retry.Retry;

import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.store.redis.RedisCommands.Script;
import io.apachemod.pool.Pool;

/**
 * Moves the entries of format 1 into format 2: all of them by one scan at start-up, and
 * one that is asked for at once.
 * <p>
 * Each is stored as a fill that began when its shard first had an index. So any purge
 * that could have missed it keeps it out, and no purge has to scan or wait.
 */
final class RedisMigration {

	private static final Log logger = LogFactory.getLog(RedisMigration.class);

	/**
	 * The first births are kept apart, as an index that is born again knows of no purge.
	 */
	private static final Script FIRST_BIRTHS = new Script("""
			local births = redis.call('GET', KEYS[1]) or ARGV[1]
			redis.call('DEL', KEYS[1])
			redis.call('SET', KEYS[1], births, 'EX', 30 * 86400)
			return births
			""");

	private static final Duration WAIT_AT_START = Duration.ofSeconds(3);

	/** How long after a start instances of the first release may still be running. */
	private static final Duration DEPLOY = Duration.ofHours(1);

	private static final int PARALLEL_KEYS = 4;

	private final RedisCommands redis;

	private final RedisKeys keys;

	private final RedisEntries entries;

	private final FormatOne old;

	private final OldPurges oldPurges;

	private final Disposable.Composite work = Disposables.composite();

	private final Mono<String> births = Mono.defer(this::firstBirths).cacheInvalidateIf((known) -> false);

	private volatile boolean deploying;

	RedisMigration(RedisCommands redis, RedisKeys keys, RedisEntries entries, Supplier<CachePurger> purger) {
		this.redis = redis;
		this.keys = keys;
		this.entries = entries;
		this.old = new FormatOne(redis, keys.prefixOfFormatOne());
		this.oldPurges = new OldPurges(this.old, purger);
	}

	/** Waits a little, so that a small cache is moved before the first request. */
	void start(Pool pool, boolean scan) {
		if (!this.keys.mayHaveFormatOne()) {
			return;
		}
		this.deploying = true;
		pool.onEnd(this.work::dispose);
		Sinks.Empty<Void> tried = Sinks.empty();
		Mono<Void> begin = this.births.then(this.oldPurges.begin())
			.then(scan ? scan() : Mono.empty())
			.doOnTerminate(tried::tryEmitEmpty)
			.doOnError((ex) -> logger.debug("The entries of format 1 in Redis will be moved later", ex))
			.retryWhen(Retry.backoff(Long.MAX_VALUE, Duration.ofMillis(500)).maxBackoff(Duration.ofMinutes(1)));
		this.work.add(begin.then(Mono.delay(DEPLOY)).subscribe((tick) -> finish()));
		this.work.add(this.oldPurges.follow().subscribe());
		tried.asMono().timeout(WAIT_AT_START, Mono.empty()).block();
	}

	private void finish() {
		this.deploying = false;
		this.work.dispose();
	}

	private Mono<Void> scan() {
		return this.old.keys()
			.flatMap(this::move, PARALLEL_KEYS)
			.filter(Boolean::booleanValue)
			.count()
			.filter((count) -> count > 0)
			.doOnNext((count) -> logger.info("Moved " + count + " cached URLs in Redis from format 1 to format 2"))
			.then();
	}

	private Mono<String> firstBirths() {
		return Flux.range(0, RedisKeys.SHARDS)
			.flatMapSequential((shard) -> this.redis.run(RedisScripts.OPEN, List.of(this.keys.indexOf(shard))))
			.map(RedisCommands::text)
			.collect(Collectors.joining())
			.flatMap((now) -> this.redis.run(FIRST_BIRTHS, List.of(this.keys.common("first-births")), now))
			.map(RedisCommands::text);
	}

	/** Tells whether format 1 had anything for a key that a lookup has missed. */
	Mono<Boolean> moveOnMiss(String key) {
		return this.deploying ? move(key).hasElement().onErrorReturn(false) : Mono.just(false);
	}

	/** Gives nothing if there is no such key. What cannot be moved is deleted. */
	private Mono<Boolean> move(String key) {
		return this.old.find(key).flatMap((stored) -> this.births.flatMap((all) -> {
			this.oldPurges.expect();
			int place = RedisKeys.shardOf(key) * RedisEntries.DIGITS;
			long mark = Long.parseLong(all.substring(place, place + RedisEntries.DIGITS));
			return Flux.fromIterable(stored.entries())
				.concatMap((entry) -> this.old.body(entry)
					.flatMap((body) -> this.entries.putMoved(entry, body, stored.millis(), mark)))
				.reduce(false, Boolean::logicalOr)
				.delayUntil((moved) -> this.old.remove(key));
		}));
	}

	/** Passes a purge on to old instances, as far as that takes no scan. */
	Mono<Void> tellOldInstances(Purge purge) {
		return this.deploying ? this.old.note(Purges.criterionOf(purge)).onErrorComplete() : Mono.empty();
	}

}
