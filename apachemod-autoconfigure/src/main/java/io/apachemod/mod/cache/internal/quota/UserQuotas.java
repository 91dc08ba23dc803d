package io.apachemod.mod.cache.internal.quota;

import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import io.apachemod.config.Config;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.key.UserKey;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.disk.DiskSettings;
import io.apachemod.mod.cache.internal.store.disk.DiskStore;

/**
 * Makes room for a user's entry at the cost of that user, and never of the shared
 * entries.
 */
public final class UserQuotas {

	/** By the place of a store, which outlasts a reload. */
	private final Map<String, UserLedger> ledgers = new ConcurrentHashMap<>();

	private final Clock clock;

	public UserQuotas(Clock clock) {
		this.clock = clock;
	}

	/** Returns the most bytes that one user may have in a store. */
	public static long shareOf(CircuitBreakerStore store, Config config) {
		return UserLimits.of(store.name(), config).ofOneUser();
	}

	/**
	 * Counts an entry if it is a user's. One that is served may be from another instance,
	 * or from before a restart.
	 * @return the removal of what is over the limits, which never fails
	 */
	public Mono<Void> count(CircuitBreakerStore store, CacheEntry entry, Config config) {
		String owner = UserKey.ownerIn(entry.tags());
		if (owner == null) {
			return Mono.empty();
		}
		String place = store.name().equals(DiskStore.NAME) ? store.name() + " " + config.get(DiskSettings.ROOT)
				: store.name();
		List<String> dropped = this.ledgers.computeIfAbsent(place, (absent) -> new UserLedger())
			.count(owner, entry, UserLimits.of(store.name(), config), this.clock.instant());
		return dropped.isEmpty() ? Mono.empty()
				: Flux.fromIterable(dropped)
					.concatMap((key) -> store.remove(Purges.ofKey(key)).onErrorComplete())
					.then();
	}

}
