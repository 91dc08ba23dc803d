package io.apachemod.mod.cache.internal.flow;

import java.time.Clock;
import java.time.Instant;

import reactor.core.publisher.Mono;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.QuickHandlerHook;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.arrival.ArrivalBudget;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.key.KeyParts;
import io.apachemod.mod.cache.internal.store.registry.StoreRegistry;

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

	public HttpCache(StoreRegistry stores, KeyParts keyParts, Clock clock) {
		this.keyParts = keyParts;
		this.parts = keyParts.hasBeans();
		this.stores = stores;
		this.clock = clock;
		this.pending = new PendingResponses(clock);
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
		return Mono.defer(() -> Mono.fromFuture(
				this.pending.cancel(purge).then(Mono.defer(() -> tellStores(purge, this.clock.instant()))).toFuture(),
				true));
	}

	/** Returns what bodies that are still being read hold, outside of any store. */
	public long bytesArriving() {
		return this.budget.inUse();
	}

	private Mono<Void> tellStores(Purge purge, Instant now) {
		return Mono.whenDelayError(this.stores.all()
			.map((store) -> purge.isSoft() ? store.makeStale(purge, now) : store.remove(purge))
			.toList());
	}

	public HandlerHook handler() {
		return new CacheHandler(this, this.keyParts, this.pending, this.budget, this.clock);
	}

	public QuickHandlerHook quickHandler() {
		return new QuickCacheHandler(this.keyParts, this.clock);
	}

}
