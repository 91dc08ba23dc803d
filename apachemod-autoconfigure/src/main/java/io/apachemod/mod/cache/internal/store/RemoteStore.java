package io.apachemod.mod.cache.internal.store;

import java.util.List;
import java.util.Map;

import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.CacheEntry;

/**
 * A store across a network, of which only what is sent should be fetched. It keeps the
 * encoded forms of a body for all instances, for as long as that body.
 */
public interface RemoteStore {

	/** Bodies are kept in parts of this size, and a read moves whole parts. */
	int PART = 64 * 1024;

	/** Gives just these bytes of a body, or nothing if it is gone or damaged. */
	Mono<byte[]> read(CacheEntry entry, long position, int count);

	/** Gives the first of these forms that there is, by its name. */
	Mono<Map<String, byte[]>> firstRendition(CacheEntry entry, List<String> names);

	/** Gives all forms, by their names. */
	Mono<Map<String, byte[]>> renditions(CacheEntry entry);

	/** Gives the sizes of all forms, by their names. */
	Mono<Map<String, Long>> renditionLengths(CacheEntry entry);

	/** Keeps a form, unless its body is gone. */
	Mono<Void> addRendition(CacheEntry entry, String name, byte[] bytes);

	/** A cache store that is one. */
	interface Source {

		RemoteStore remote();

	}

}
