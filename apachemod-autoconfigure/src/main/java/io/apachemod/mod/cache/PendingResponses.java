package io.apachemod.mod.cache;

import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * The requests whose responses may be stored: for herds to wait on, and for purges to
 * stop.
 */
final class PendingResponses {

	private static final int STRIPES = 1024;

	private static final int MOST_REMEMBERED = 10_000;

	private static final int MOST_IN_BACKGROUND = 256;

	private static final Duration REMEMBERED_FOR = Duration.ofMinutes(1);

	private final Set<PendingResponse> all = ConcurrentHashMap.newKeySet();

	private final Map<String, PendingResponse> leaders = new ConcurrentHashMap<>();

	/**
	 * By key, those whose client may have its whole response, and be back before it is
	 * stored.
	 */
	private final Map<String, PendingResponse> finishing = new ConcurrentHashMap<>();

	private final Set<String> inBackground = ConcurrentHashMap.newKeySet();

	/** Counts landings, for groups of keys so that it stays small. */
	private final AtomicLongArray landings = new AtomicLongArray(STRIPES);

	/** The herds whose last response was of no use to others. */
	private final Cache<String, Boolean> futile;

	PendingResponses(Clock clock) {
		this.futile = Caffeine.newBuilder()
			.maximumSize(MOST_REMEMBERED)
			.expireAfterWrite(REMEMBERED_FOR)
			.ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
			.executor(Runnable::run)
			.build();
	}

	/** Returns a number that changes when a response is stored under the key. */
	long landings(String key) {
		return this.landings.get(Math.floorMod(key.hashCode(), STRIPES));
	}

	boolean isFutile(String herd, ClientIdentity asker) {
		return this.futile.getIfPresent(herd + asker) != null;
	}

	void setFutile(String herd, ClientIdentity asker, boolean futile) {
		if (futile) {
			this.futile.put(herd + asker, true);
		}
		else {
			this.futile.invalidate(herd + asker);
		}
	}

	void add(PendingResponse flight) {
		this.all.add(flight);
	}

	@Nullable PendingResponse leaderOf(String herd) {
		return this.leaders.get(herd);
	}

	/** Makes a flight the leader of its herd, or returns the one that is. */
	@Nullable PendingResponse lead(PendingResponse flight) {
		return this.leaders.putIfAbsent(flight.herd(), flight);
	}

	void remove(PendingResponse flight, boolean stored) {
		if (stored) {
			this.landings.incrementAndGet(Math.floorMod(flight.key().hashCode(), STRIPES));
		}
		this.leaders.remove(flight.herd(), flight);
		this.finishing.remove(flight.key(), flight);
		this.all.remove(flight);
	}

	void finish(PendingResponse flight) {
		this.finishing.put(flight.key(), flight);
	}

	@Nullable PendingResponse finishing(String key) {
		return this.finishing.get(key);
	}

	/**
	 * Keeps what a purge matches from being stored, and waits for what is being stored
	 * now.
	 */
	Mono<Void> cancel(Purge purge) {
		return Mono.when(this.all.stream().map((flight) -> flight.cancel(purge)).toList());
	}

	/**
	 * Tells whether an entry is to be revalidated in the background: once, and not too
	 * many at a time.
	 */
	boolean beginBackground(CacheEntry entry) {
		return this.inBackground.size() < MOST_IN_BACKGROUND && this.inBackground.add(entry.bodyId());
	}

	void endBackground(CacheEntry entry) {
		this.inBackground.remove(entry.bodyId());
	}

}
