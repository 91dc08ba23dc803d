package io.apachemod.mod.cache.internal.link;

import java.time.Clock;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.PurgeOrder;
import io.apachemod.mod.cache.internal.store.Trust;

/** One of this instance's own stores, and how far it can be trusted. */
final class Follower implements Trust {

	private final CircuitBreakerStore store;

	private final Bookmark bookmark;

	private final PurgeLink link;

	private final Clock clock;

	private @Nullable CompletableFuture<?> joining;

	/** Whether it has had the purges that were made before it was opened. */
	private volatile boolean joined;

	private PurgeLog.@Nullable Position saved;

	Follower(CircuitBreakerStore store, Bookmark bookmark, boolean joined, PurgeLink link, Clock clock) {
		this.store = store;
		this.bookmark = bookmark;
		this.joined = joined;
		this.link = link;
		this.clock = clock;
	}

	/** Catches up from the bookmark, or empties the store. A failure is tried again. */
	synchronized CompletableFuture<?> join(PurgeReader reader, OwnStores own) {
		if (this.joined) {
			return CompletableFuture.completedFuture(true);
		}
		if (this.joining == null || this.joining.isDone()) {
			PurgeLog.Position position = Objects.requireNonNull(reader.position());
			this.joining = this.bookmark.read()
				.flatMapMany(reader::pagesAfter)
				.map((page) -> (page.continuity() == PurgeLog.Continuity.WHOLE)
						? page.items().stream().map(PurgeLog.Item::order).toList() : List.of(PurgeOrder.EVERYTHING))
				.defaultIfEmpty(List.of(PurgeOrder.EVERYTHING))
				.concatMapIterable((orders) -> orders, 1)
				.concatMap((order) -> (order.equals(PurgeOrder.EVERYTHING) ? own.stopFills() : Mono.<Void>empty())
					// A store that fails is left out until it has made up for it
					.then(Mono.defer(() -> this.store.carryOut(order.adapted(true, true, this.clock.instant())))
						.onErrorComplete()))
				.doOnComplete(() -> {
					this.joined = true;
					save(position);
				})
				.onErrorComplete()
				.then()
				.toFuture();
		}
		return this.joining;
	}

	synchronized void save(PurgeLog.Position position) {
		if (this.joined && !this.store.isAway() && !position.equals(this.saved)) {
			this.saved = position;
			this.bookmark.write(position);
		}
	}

	@Override
	public boolean isWhole() {
		return this.joined && this.link.isInStep();
	}

	@Override
	public boolean isLost() {
		return !this.joined || !this.link.vouches();
	}

	@Override
	public Mono<CacheStore.Found> sift(Supplier<Mono<CacheStore.Found>> lookup) {
		return this.link.catchUpIfOverdue()
			.then(Mono.defer(() -> isLost() ? lookup.get().map(this::recentOf) : lookup.get()));
	}

	private CacheStore.Found recentOf(CacheStore.Found found) {
		return new CacheStore.Found(
				found.entries().stream().filter((entry) -> this.link.isRecent(CacheEntries.responseOf(entry))).toList(),
				found.mark());
	}

}
