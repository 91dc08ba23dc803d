package io.apachemod.mod.cache;

import java.time.Clock;
import java.time.Instant;

import reactor.core.publisher.Mono;

/** What all requests, and all configurations, share of the cache. */
final class HttpCache implements CachePurger {

	private final StoreRegistry stores;

	private final Clock clock;

	private final PendingResponses flights;

	HttpCache(StoreRegistry stores, Clock clock) {
		this.stores = stores;
		this.clock = clock;
		this.flights = new PendingResponses(clock);
	}

	@Override
	public Mono<Void> purge(Purge purge) {
		// In a subscription of its own, so that a caller who gives up leaves no store
		// half done
		return Mono.defer(() -> Mono.fromFuture(this.flights.cancel(purge)
			.then(Mono
				.defer(() -> Mono.whenDelayError(this.stores.all().map((store) -> store.remove(purge)).toList())))
			.toFuture(), true));
	}

	PendingResponses flights() {
		return this.flights;
	}

	Instant now() {
		return this.clock.instant();
	}

}
