package io.apachemod.mod.cache.internal.store;

import java.time.Duration;

import reactor.core.publisher.Mono;

/**
 * Short texts under names, which the instances that share a store see alike, and which
 * expire by themselves.
 */
public interface Leases {

	/**
	 * Puts a text under a name that has none, or that has the one expected.
	 * @param key the cache key that the name belongs to
	 * @return the text that the name has afterwards
	 */
	Mono<String> replace(String key, String name, String expected, String text, Duration life);

	/** A store that several instances share. */
	interface Source {

		Leases leases();

	}

}
