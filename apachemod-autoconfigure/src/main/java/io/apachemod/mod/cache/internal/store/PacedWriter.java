package io.apachemod.mod.cache.internal.store;

import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.CacheStore;

/** A writer that works in the background, and can say when it has caught up. */
public interface PacedWriter extends CacheStore.Writer {

	/** Completes when more can be written with no risk of a refusal for lagging. */
	Mono<Void> caughtUp();

}
