package io.apachemod.mod.cache.internal.link;

import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.internal.store.PurgeOrder;

/** The stores that this instance alone uses, with the fills that are under way. */
public interface OwnStores {

	/** Carries out a purge that another instance may have made. It never fails. */
	Mono<Void> purge(PurgeOrder order);

	/** Keeps all responses that are being made from being stored. */
	Mono<Void> stopFills();

}
