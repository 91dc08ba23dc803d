package io.apachemod.mod.cache.internal.store;

import java.util.function.Supplier;

import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.CacheStore;

/** Decides what may be used of a store that may have missed a purge, or lost one. */
public interface Trust {

	/** Tells whether all that the store holds may be used, with no more ado. */
	boolean isWhole();

	/** Makes a lookup, after catching up if need be, and drops what may be outdated. */
	Mono<CacheStore.Found> sift(Supplier<Mono<CacheStore.Found>> lookup);

	/** Tells whether older entries are being dropped. */
	boolean isLost();

}
