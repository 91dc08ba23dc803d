package io.apachemod.mod.cache.internal.flow;

import java.time.Clock;
import java.util.List;
import java.util.concurrent.CompletableFuture;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.QuickHandlerHook;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.arrival.ArrivalBudget;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.key.KeyParts;
import io.apachemod.mod.cache.internal.link.OwnStores;
import io.apachemod.mod.cache.internal.link.PurgeLink;
import io.apachemod.mod.cache.internal.store.PurgeOrder;
import io.apachemod.mod.cache.internal.store.registry.StoreRegistry;
import io.apachemod.mod.cache.internal.tiers.Tiers;
import io.apachemod.support.internal.response.CodingForecast;

/** What all requests, and all configurations, share of the cache. */
public final class HttpCache implements CachePurger {

	private final StoreRegistry stores;

	private final Clock clock;

	private final PendingResponses pending;

	/** Is never taken back, since entries outlast the settings that made them. */
	private volatile boolean parts;

	private final ArrivalBudget budget = new ArrivalBudget();

	/** Whether keys may lack parameters. It is never taken back either. */
	private volatile boolean shapes;

	private final KeyParts keyParts;

	private final Tiers tiers;

	public HttpCache(StoreRegistry stores, KeyParts keyParts, CodingForecast forecast, Clock clock) {
		this.tiers = new Tiers(forecast, clock);
		this.keyParts = keyParts;
		this.parts = keyParts.hasBeans();
		this.stores = stores;
		this.clock = clock;
		this.pending = new PendingResponses(clock, stores.links()::trust);
		stores.links().deliverTo(new Arrivals());
	}

	/**
	 * Says that keys may have parts. Until then, a purge of a URL looks at one key alone.
	 */
	public void expectParts() {
		this.parts = true;
	}

	/** Says that URLs with different parameters may have one key. */
	public void expectShapes() {
		this.shapes = true;
	}

	@Override
	public Mono<Void> purge(Purge purge) {
		return purgeShaped(this.shapes ? Purges.inAnyShape(purge) : purge);
	}

	/** Purges a URL that is spelled as its keys have it. */
	Mono<Void> purgeShaped(Purge purge) {
		return remove(this.parts ? Purges.widened(purge) : purge);
	}

	private Mono<Void> remove(Purge purge) {
		// In a subscription of its own, so that a caller who gives up leaves no store
		// half done
		return Mono.fromFuture(() -> this.pending.cancel(purge)
			.then(Mono.defer(() -> purgeEverywhere(PurgeOrder.of(purge, this.clock.instant()))))
			.toFuture(), true);
	}

	/** Redis comes first, or its old body would be copied forward again. */
	private Mono<Void> purgeEverywhere(PurgeOrder order) {
		List<PurgeLink> links = this.stores.links().all().toList();
		if (links.isEmpty()) {
			return tellOwnStores(order);
		}
		return Flux.concatDelayError(Mono.whenDelayError(links.stream().map((link) -> link.send(order)).toList()),
				Mono.fromFuture(() -> {
					CompletableFuture<?> own = purgeOwn(order).toFuture();
					links.forEach((link) -> link.await(own));
					return own;
				}, true))
			.then();
	}

	private Mono<Void> purgeOwn(PurgeOrder order) {
		return Mono.defer(() -> this.pending.cancel(order.purge())).then(Mono.defer(() -> tellOwnStores(order)));
	}

	/** Returns what bodies that are still being read hold, outside of any store. */
	public long bytesArriving() {
		return this.budget.inUse();
	}

	/** Nothing is copied meanwhile from a store that is not done to one that is. */
	private Mono<Void> tellOwnStores(PurgeOrder order) {
		return this.tiers.changes()
			.during(order.purge(),
					Mono.defer(() -> Mono.whenDelayError(this.stores.all()
						.filter((store) -> !store.isShared())
						.map((store) -> store.carryOut(order))
						.toList())));
	}

	public HandlerHook handler() {
		return new CacheHandler(this, this.keyParts, this.pending, this.budget, this.tiers, this.clock);
	}

	public QuickHandlerHook quickHandler() {
		return new QuickCacheHandler(this.keyParts, this.tiers, this.clock);
	}

	/** Carries out the purges that come over the link. */
	private final class Arrivals implements OwnStores {

		/** A store that is away has warned, and is purged when it returns. */
		@Override
		public Mono<Void> purge(PurgeOrder order) {
			return purgeOwn(order.adapted(HttpCache.this.parts, HttpCache.this.shapes, HttpCache.this.clock.instant()))
				.onErrorComplete();
		}

		@Override
		public Mono<Void> stopFills() {
			Purge all = PurgeOrder.EVERYTHING.purge();
			return HttpCache.this.tiers.changes().during(all, Mono.defer(() -> HttpCache.this.pending.cancel(all)));
		}

	}

}
