package io.apachemod.mod.cache.internal.store.redis;

import java.io.Writer;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.data.redis.connection.ReactiveRedisConnectionFactory;

import io.apachemod.bucket.Bucket;
import io.apachemod.config.Config;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.store.BufferingWriter;
import io.apachemod.mod.cache.internal.store.Leases;
import io.apachemod.mod.cache.internal.store.RemoteStore;
import io.apachemod.mod.cache.internal.store.WriteBufferLimit;
import io.apachemod.pool.Pool;

/** Keeps responses in Redis, where instances share them and their purges. */
public final class RedisStore implements CacheStore, Leases.Source, RemoteStore.Source {

	/** The most bytes that fills may hold before Redis has them. */
	private static final long BACKLOG = 32 * 1024 * 1024;

	private final RedisCommands redis;

	private final RedisKeys keys;

	private final RedisEntries entries;

	private final RedisBodies bodies;

	private final RedisIndex index;

	private final RedisMigration migration;

	private final Duration timeout;

	private final WriteBufferLimit backlog = new WriteBufferLimit(BACKLOG);

	public RedisStore(ReactiveRedisConnectionFactory factory, Config main, Pool pool, Clock clock,
			Supplier<CachePurger> purger) {
		this.redis = new RedisCommands(factory, pool);
		this.keys = new RedisKeys(factory, main);
		this.timeout = main.get(RedisSettings.TIMEOUT);
		this.entries = new RedisEntries(this.redis, this.keys, clock);
		this.bodies = new RedisBodies(this.redis, this.keys);
		this.index = new RedisIndex(this.redis, this.keys, this.entries, this.timeout.multipliedBy(4));
		this.migration = new RedisMigration(this.redis, this.keys, this.entries, purger);
	}

	/**
	 * Begins to take over the entries of format 1. It may block for a few seconds.
	 * @param scan whether to look for all of them, which a reload need not do again
	 */
	void migrate(Pool pool, boolean scan) {
		this.migration.start(pool, scan);
	}

	public RedisCommands commands() {
		return this.redis;
	}

	public RedisKeys keys() {
		return this.keys;
	}

	@Override
	public RemoteStore remote() {
		return this.bodies;
	}

	@Override
	public Leases leases() {
		return new RedisLeases(this.redis, this.keys);
	}

	@Override
	public String name() {
		return "redis";
	}

	@Override
	public Duration timeout() {
		return this.timeout;
	}

	@Override
	public Mono<Found> find(String key) {
		return this.entries.find(key)
			.flatMap((found) -> !found.entries().isEmpty() ? Mono.just(found)
					: this.migration.moveOnMiss(key)
						.flatMap((moved) -> moved ? this.entries.find(key) : Mono.just(found)))
			.doOnError((ex) -> this.redis.forgetConnection());
	}

	@Override
	public Mono<Bucket> body(CacheEntry entry, Pool pool) {
		return this.entries.body(entry).map(Bucket::immortal);
	}

	@Override
	public @Nullable Writer open(Offer offer) {
		long largest = offer.request().config().get(RedisSettings.MAX_OBJECT_SIZE).toBytes();
		return BufferingWriter.of(offer, 0, largest, this.backlog,
				(entry, body) -> this.entries.put(entry, body, offer.mark())
					.doOnNext((stored) -> this.index.tidyAfterWriting(entry.key())));
	}

	@Override
	public Mono<Void> update(CacheEntry entry) {
		return this.entries.update(entry, null);
	}

	@Override
	public Mono<Void> update(CacheEntry entry, long mark) {
		return this.entries.update(entry, mark);
	}

	@Override
	public Mono<Void> remove(Purge purge) {
		return alsoForOldInstances(purge, this.index.remove(purge));
	}

	@Override
	public Mono<Void> makeStale(Purge purge, Instant time) {
		return alsoForOldInstances(purge, this.index.makeStale(purge, time));
	}

	private Mono<Void> alsoForOldInstances(Purge purge, Mono<Void> own) {
		return Mono.whenDelayError(own, this.migration.tellOldInstances(purge).timeout(this.timeout, Mono.empty()));
	}

}
