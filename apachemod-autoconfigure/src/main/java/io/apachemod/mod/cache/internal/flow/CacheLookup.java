package io.apachemod.mod.cache.internal.flow;

import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.key.VariantKey;
import io.apachemod.mod.cache.internal.rules.ForwardReason;
import io.apachemod.mod.cache.internal.rules.Reuse;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.mod.cache.internal.rules.Suitability;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.ImmediateMonos;
import io.apachemod.mod.cache.internal.store.StoreStatistics;

/** One request's search of the stores. */
final class CacheLookup {

	private final CacheRequest cacheRequest;

	private final List<CircuitBreakerStore> stores;

	private final StoredBodies bodies;

	private final Clock clock;

	CacheLookup(CacheRequest cacheRequest, List<CircuitBreakerStore> stores, StoredBodies bodies, Clock clock) {
		this.cacheRequest = cacheRequest;
		this.stores = stores;
		this.bodies = bodies;
		this.clock = clock;
	}

	/** Asks the stores in their order, until one has a fresh response that fits. */
	Outcome search(Function<Result, Outcome> next) {
		return search(this.cacheRequest.key(), 0, newResult(), next);
	}

	/**
	 * Searches for a user, whose own entry comes before a shared one even when it is
	 * stale.
	 * @param ownOnly whether users are known to get private responses here
	 */
	Outcome searchForUser(boolean ownOnly, Function<Result, Outcome> next) {
		return search(this.cacheRequest.key(true), 0, newResult(), (result) -> {
			result.ownOnly = ownOnly || result.match != null;
			return result.ownOnly ? next.apply(result) : search(this.cacheRequest.key(), 0, result, next);
		});
	}

	private Result newResult() {
		return new Result(this.bodies.tiers().changes().mark());
	}

	private Outcome search(String key, int index, Result result, Function<Result, Outcome> next) {
		Match match = result.match;
		if (index == this.stores.size() || (match != null && reuseOf(match) == Reuse.FRESH)) {
			return next.apply(result);
		}
		CircuitBreakerStore store = this.stores.get(index);
		return ImmediateMonos.then(store.find(key), (found) -> {
			if (!result.hasHeardFrom(store)) {
				result.available.add(new AvailableStore(store, found.mark()));
			}
			found.entries().forEach((entry) -> consider(new Match(store, entry, found.mark()), result));
			return search(key, index + 1, result, next);
		}, () -> search(key, index + 1, result, next));
	}

	/** Of several that fit, the most recent holds (RFC 9111, 4). */
	private void consider(Match candidate, Result result) {
		StoredResponse response = candidate.response();
		if (response.freshness().heuristic() && !response.hasChoices()) {
			return;
		}
		if (result.anyVariant == null) {
			result.anyVariant = response.variantKey();
		}
		if (this.cacheRequest.suitabilityOf(response) != Suitability.FITS) {
			return;
		}
		result.fitting.add(candidate);
		Match best = result.match;
		if (best == null || supersedes(candidate, best)) {
			result.match = candidate;
		}
	}

	/**
	 * Stores keep times in milliseconds, and a purge and the next response may fall into
	 * the same one.
	 */
	private boolean supersedes(Match candidate, Match best) {
		Instant received = candidate.response().freshness().received();
		Instant other = best.response().freshness().received();
		return received.isAfter(other) || (received.toEpochMilli() == other.toEpochMilli()
				&& candidate.store() != best.store() && candidate.response().isFresh(this.clock.instant())
				&& !best.response().isFresh(this.clock.instant()));
	}

	void countMiss() {
		this.stores.get(0).count(StoreStatistics.Result.MISS);
	}

	/** A request that shares another's response has spared the handler, as a hit does. */
	void countCollapsed() {
		this.stores.get(0).count(StoreStatistics.Result.HIT);
	}

	Reuse reuseOf(Match match) {
		return this.cacheRequest.reuseOf(match.response(), this.clock.instant());
	}

	StoredBodies bodies() {
		return this.bodies;
	}

	/**
	 * An entry that fits the request.
	 *
	 * @param mark that of the lookup that found it
	 */
	record Match(CircuitBreakerStore store, CacheEntry entry, StoredResponse response, long mark) {

		Match(CircuitBreakerStore store, CacheEntry entry, long mark) {
			this(store, entry, CacheEntries.responseOf(entry), mark);
		}

	}

	/** A store that has answered, and so may be offered the response. */
	record AvailableStore(CircuitBreakerStore store, long mark) {
	}

	/** What one search has found. */
	static final class Result {

		private final List<AvailableStore> available = new ArrayList<>(2);

		private final List<Match> fitting = new ArrayList<>(2);

		private @Nullable Match match;

		private @Nullable VariantKey anyVariant;

		private boolean ownOnly;

		private final long changeMark;

		private Result(long changeMark) {
			this.changeMark = changeMark;
		}

		/** Returns what tells the purges and writes that overlap this search. */
		long changeMark() {
			return this.changeMark;
		}

		private boolean hasHeardFrom(CircuitBreakerStore store) {
			for (AvailableStore answered : this.available) {
				if (answered.store() == store) {
					return true;
				}
			}
			return false;
		}

		/** Tells whether the request is expected to get a response of its user's own. */
		boolean isOwnOnly() {
			return this.ownOnly;
		}

		List<AvailableStore> available() {
			return this.available;
		}

		List<CircuitBreakerStore> inFrontOf(CircuitBreakerStore store) {
			return this.available.stream().map(AvailableStore::store).takeWhile((other) -> other != store).toList();
		}

		/** Returns the match, and its copies and forerunners in any store. */
		List<Match> fitting() {
			return this.fitting;
		}

		@Nullable Match match() {
			return this.match;
		}

		/**
		 * Returns the variant key of some response for the URL, which tells what the
		 * resource varies on.
		 */
		@Nullable VariantKey anyVariant() {
			return this.anyVariant;
		}

		/** Returns why nothing fits. */
		ForwardReason missReason() {
			return (this.anyVariant == null) ? ForwardReason.URI_MISS : ForwardReason.VARY_MISS;
		}

	}

}
