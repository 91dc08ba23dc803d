package io.apachemod.mod.cache.internal.store.redis;

import java.io.Writer;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.data.redis.connection.ReactiveRedisConnectionFactory;

import io.apachemod.bucket.Bucket;
import io.apachemod.config.Config;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.format.BodyChecksum;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.key.PurgeCriterion;
import io.apachemod.mod.cache.internal.store.BufferingWriter;
import io.apachemod.mod.cache.internal.store.Leases;
import io.apachemod.mod.cache.internal.store.WriteBufferLimit;
import io.apachemod.pool.Pool;

/** Keeps responses in Redis, where instances share them and their purges. */
public final class RedisStore implements CacheStore, Leases.Source {

	private static final int DIGITS = 16;

	/** The most bytes that fills may hold before Redis has them. */
	private static final long BACKLOG = 32 * 1024 * 1024;

	private static final int PARALLEL_REMOVALS = 32;

	private final RedisCommands redis;

	private final RedisKeys keys;

	private final String prefix;

	private final Duration timeout;

	private final Clock clock;

	private final WriteBufferLimit backlog = new WriteBufferLimit(BACKLOG);

	public RedisStore(ReactiveRedisConnectionFactory factory, Config main, Pool pool, Clock clock) {
		this.redis = new RedisCommands(factory, pool);
		this.keys = new RedisKeys(factory, main);
		this.prefix = main.get(RedisSettings.KEY_PREFIX) + "1:";
		this.timeout = main.get(RedisSettings.TIMEOUT);
		this.clock = clock;
	}

	public RedisCommands commands() {
		return this.redis;
	}

	public RedisKeys keys() {
		return this.keys;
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

	private String hashOf(String key) {
		return this.prefix + "url:" + key;
	}

	@Override
	public Mono<Found> find(String key) {
		return run(RedisScripts.FIND, List.of(hashOf(key))).doOnError((ex) -> this.redis.forgetConnection()).map((answer) -> {
			long mark = Long.parseLong(text(take(answer, DIGITS)));
			List<CacheEntry> entries = new ArrayList<>();
			while (answer.hasRemaining()) {
				CacheEntry entry = CacheEntry.fromBytes(take(answer, Integer.parseInt(text(take(answer, DIGITS)))));
				if (entry != null && entry.key().equals(key)) {
					entries.add(entry);
				}
			}
			entries
				.sort(Comparator.comparing((CacheEntry entry) -> CacheEntries.responseOf(entry).freshness().received())
					.reversed());
			return new Found(entries, mark);
		});
	}

	@Override
	public Mono<Bucket> body(CacheEntry entry, Pool pool) {
		return run(RedisScripts.BODY, List.of(hashOf(entry.key())), entry.bodyId())
			.mapNotNull((stored) -> BodyChecksum.verified(stored, entry.bodyId(), entry.length()));
	}

	@Override
	public @Nullable Writer open(Offer offer) {
		long largest = offer.request().config().get(RedisSettings.MAX_OBJECT_SIZE).toBytes();
		return BufferingWriter.of(offer, 0, largest, this.backlog, (entry, body) -> {
			ByteBuffer stored = ByteBuffer.allocate(body.length + BodyChecksum.LENGTH)
				.put(body)
				.put(new BodyChecksum().add(ByteBuffer.wrap(body)).finish(entry.bodyId()));
			String url = CacheKeys.urlOf(entry.key());
			return run(RedisScripts.PUT,
					List.of(hashOf(entry.key()), logOf(PurgeCriterion.Kind.URL), logOf(PurgeCriterion.Kind.PREFIX)),
					entry.variant(), entry.bodyId(), entry.toBytes(), stored.array(), millisToKeep(entry),
					tagsOf(entry), url, CacheKeys.withoutOrigin(url), offer.mark(), MOST_VARIANTS)
				.map(ByteBuffer::hasRemaining);
		});
	}

	@Override
	public Mono<Void> update(CacheEntry entry) {
		return updateSince(entry, "");
	}

	@Override
	public Mono<Void> update(CacheEntry entry, long mark) {
		return updateSince(entry, String.valueOf(mark));
	}

	private Mono<Void> updateSince(CacheEntry entry, String mark) {
		String url = CacheKeys.urlOf(entry.key());
		return run(RedisScripts.UPDATE,
				List.of(hashOf(entry.key()), logOf(PurgeCriterion.Kind.URL), logOf(PurgeCriterion.Kind.PREFIX)),
				entry.bodyId(), entry.toBytes(), millisToKeep(entry), tagsOf(entry), url, CacheKeys.withoutOrigin(url),
				mark)
			.then();
	}

	private long millisToKeep(CacheEntry entry) {
		return Math.max(1, Duration.between(this.clock.instant(), entry.keepUntil()).toMillis());
	}

	private static String tagsOf(CacheEntry entry) {
		return " " + String.join(" ", entry.tags()) + " ";
	}

	private String logOf(PurgeCriterion.Kind kind) {
		return this.prefix + ((kind == PurgeCriterion.Kind.PREFIX) ? "purged-prefixes" : "purged");
	}

	@Override
	public Mono<Void> remove(Purge purge) {
		String key = purge.key();
		PurgeCriterion criterion = Purges.criterionOf(purge);
		Mono<Void> noted = note(criterion, key);
		return (key != null) ? noted
				: noted.thenMany(hashes())
					.flatMap((hash) -> remove(hash, purge).timeout(this.timeout.multipliedBy(4)), PARALLEL_REMOVALS)
					.then();
	}

	@Override
	public Mono<Void> makeStale(Purge purge, Instant time) {
		String only = purge.key();
		PurgeCriterion criterion = Purges.criterionOf(purge);
		Flux<String> keys = (only != null) ? Flux.just(only)
				: hashes().map((hash) -> hash.substring(hashOf("").length()))
					.filter((key) -> criterion.isTag() || criterion.mayMatchKey(key));
		return note(criterion, null).thenMany(keys)
			.flatMap((key) -> makeStale(key, purge, time).timeout(this.timeout.multipliedBy(4)), PARALLEL_REMOVALS)
			.then();
	}

	private Mono<Void> makeStale(String key, Purge purge, Instant time) {
		return find(key).flatMapIterable(Found::entries)
			.filter(purge::matches)
			.concatMap((entry) -> run(RedisScripts.MAKE_STALE, List.of(hashOf(key)), entry.bodyId(),
					entry.staleFrom(time).toBytes(), tagsOf(entry)))
			.then();
	}

	/** Stops the fills and revalidations that are under way on any instance. */
	private Mono<Void> note(PurgeCriterion criterion, @Nullable String keyToDelete) {
		if (criterion.shaped()) {
			return note(new PurgeCriterion(PurgeCriterion.Kind.PREFIX, criterion.stem()), null);
		}
		String log = logOf(criterion.kind());
		return run(RedisScripts.NOTE_PURGE, (keyToDelete != null) ? List.of(log, hashOf(keyToDelete)) : List.of(log),
				criterion.kind() + " " + criterion.value())
			.timeout(this.timeout)
			.then();
	}

	private Mono<ByteBuffer> remove(String hash, Purge purge) {
		PurgeCriterion criterion = Purges.criterionOf(purge);
		if (criterion.isTag()) {
			return run(RedisScripts.REMOVE_TAGGED, List.of(hash), criterion.value());
		}
		String key = hash.substring(hashOf("").length());
		if (criterion.matchesKey(key)) {
			return run(RedisScripts.REMOVE, List.of(hash));
		}
		// Only its entries know the shape that a key was given
		return !criterion.mayMatchKey(key) ? Mono.empty()
				: find(key).filter((found) -> found.entries().stream().anyMatch(purge::matches))
					.flatMap((found) -> run(RedisScripts.REMOVE, List.of(hash)));
	}

	/**
	 * An index of tags could be evicted apart from its entries, so a purge looks at them
	 * all.
	 */
	private Flux<String> hashes() {
		String pattern = hashOf("").replaceAll("[\\\\*?\\[\\]]", "\\\\$0") + "*";
		Function<String, Mono<List<String>>> page = (
				cursor) -> run(RedisScripts.SCAN, List.of(hashOf("")), cursor, pattern)
					.timeout(this.timeout.multipliedBy(4))
					.map((answer) -> text(take(answer, answer.remaining())).lines().toList());
		return page.apply("0")
			.expand((lines) -> lines.get(0).equals("0") ? Mono.empty() : page.apply(lines.get(0)))
			.concatMapIterable((lines) -> lines.subList(1, lines.size()), 1);
	}

	private Mono<ByteBuffer> run(String script, List<String> keys, Object... arguments) {
		return this.redis.run(new RedisCommands.Script(script), keys, arguments);
	}

	private static byte[] take(ByteBuffer source, int count) {
		byte[] taken = new byte[count];
		source.get(taken);
		return taken;
	}

	private static String text(byte[] bytes) {
		return new String(bytes, StandardCharsets.UTF_8);
	}

}
