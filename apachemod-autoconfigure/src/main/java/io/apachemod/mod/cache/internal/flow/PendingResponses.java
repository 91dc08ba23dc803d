package io.apachemod.mod.cache.internal.flow;

import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Predicate;
import java.util.stream.Stream;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.rules.ClientIdentity;
import io.apachemod.mod.cache.internal.rules.StoredResponse;

/**
 * The responses that are being fetched and may be stored: for other requests to wait on,
 * and for purges to stop.
 */
final class PendingResponses {

	private static final int STRIPES = 1024;

	private static final int MOST_REMEMBERED = 10_000;

	private static final Duration REMEMBERED_FOR = Duration.ofMinutes(1);

	/** Tells this cache's leases from those of other instances. */
	private final String instance = UUID.randomUUID().toString();

	private final Set<PendingResponse> all = ConcurrentHashMap.newKeySet();

	private final Map<String, PendingResponse> lockHolders = new ConcurrentHashMap<>();

	/**
	 * By key, those whose client may have its whole response, and be back before it is
	 * stored.
	 */
	private final Map<String, PendingResponse> finishing = new ConcurrentHashMap<>();

	/** By key, those whose body is arriving. */
	private final Map<String, List<PendingResponse>> arriving = new ConcurrentHashMap<>();

	/** Counts stored and offered responses, for groups of keys so that it stays small. */
	private final AtomicLongArray storeCounts = new AtomicLongArray(STRIPES);

	/** The lock keys whose last response was of no use to others. */
	private final Cache<String, Boolean> uncacheable;

	/** The digests of the keys for which the last user got a private response. */
	private final Cache<String, Boolean> privateToUsers = Caffeine.newBuilder()
		.maximumSize(MOST_REMEMBERED)
		.executor(Runnable::run)
		.build();

	/** Tells whether no other instance can have purged a response unnoticed for long. */
	private final Predicate<StoredResponse> trusted;

	PendingResponses(Clock clock, Predicate<StoredResponse> trusted) {
		this.trusted = trusted;
		this.uncacheable = Caffeine.newBuilder()
			.maximumSize(MOST_REMEMBERED)
			.expireAfterWrite(REMEMBERED_FOR)
			.ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
			.executor(Runnable::run)
			.build();
	}

	/**
	 * Returns a number that changes when a response is stored or offered under the key.
	 */
	long storeCount(String key) {
		return this.storeCounts.get(Math.floorMod(key.hashCode(), STRIPES));
	}

	String instance() {
		return this.instance;
	}

	boolean isUncacheable(String lockKey, ClientIdentity client) {
		return this.uncacheable.getIfPresent(lockKey + client) != null;
	}

	void setUncacheable(String lockKey, ClientIdentity client, boolean uncacheable) {
		if (uncacheable) {
			this.uncacheable.put(lockKey + client, true);
		}
		else {
			this.uncacheable.invalidate(lockKey + client);
		}
	}

	boolean isPrivateToUsers(String key) {
		return this.privateToUsers.getIfPresent(CacheKeys.digest(key)) != null;
	}

	void setPrivateToUsers(String key, boolean isPrivate) {
		if (isPrivate) {
			this.privateToUsers.put(CacheKeys.digest(key), true);
		}
		else {
			this.privateToUsers.invalidate(CacheKeys.digest(key));
		}
	}

	void add(PendingResponse response) {
		this.all.add(response);
	}

	@Nullable PendingResponse holderOf(String lockKey) {
		return this.lockHolders.get(lockKey);
	}

	/** Takes the lock for a response, or returns the one that holds it. */
	@Nullable PendingResponse lock(PendingResponse response) {
		return this.lockHolders.putIfAbsent(response.lockKey(), response);
	}

	/** A request that cannot join the fill has no reason to wait for it. */
	void offer(PendingResponse response) {
		this.arriving.merge(response.key(), List.of(response),
				(earlier, added) -> Stream.concat(added.stream(), earlier.stream()).toList());
		countChange(response);
		this.lockHolders.remove(response.lockKey(), response);
	}

	/** Returns the fills under a key, the newest first. */
	List<JoinableFill> fills(String key) {
		return this.arriving.getOrDefault(key, List.of())
			.stream()
			.map((response) -> Objects.requireNonNull(response.fill()))
			.filter((fill) -> this.trusted.test(fill.head()))
			.toList();
	}

	private void countChange(PendingResponse response) {
		this.storeCounts.incrementAndGet(Math.floorMod(response.key().hashCode(), STRIPES));
	}

	void remove(PendingResponse response, boolean stored) {
		release(response, stored);
		this.all.remove(response);
	}

	/** Hides a response from requests, but not yet from purges. */
	void release(PendingResponse response, boolean stored) {
		if (stored) {
			countChange(response);
		}
		this.arriving.computeIfPresent(response.key(), (key, responses) -> {
			List<PendingResponse> others = responses.stream().filter((other) -> other != response).toList();
			return others.isEmpty() ? null : others;
		});
		this.lockHolders.remove(response.lockKey(), response);
		this.finishing.remove(response.key(), response);
	}

	void finish(PendingResponse response) {
		this.finishing.put(response.key(), response);
	}

	@Nullable PendingResponse finishing(String key) {
		return this.finishing.get(key);
	}

	/**
	 * Keeps what a purge matches from being stored, and waits for what is being stored
	 * now.
	 */
	Mono<Void> cancel(Purge purge) {
		return Mono.when(this.all.stream().map((response) -> response.cancel(purge)).toList());
	}

}
