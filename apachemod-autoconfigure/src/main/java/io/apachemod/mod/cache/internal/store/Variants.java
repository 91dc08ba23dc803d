package io.apachemod.mod.cache.internal.store;

import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Purge;

/** Keeps the list of variants that a store has under one key. */
public final class Variants {

	private Variants() {
	}

	/** Returns the variants with a new one first, in place of any that is the same. */
	public static <T> List<T> with(List<T> variants, T added, Function<T, CacheEntry> entryOf) {
		CacheEntry entry = entryOf.apply(added);
		return Stream
			.concat(Stream.of(added),
					variants.stream().filter((other) -> !entryOf.apply(other).variant().equals(entry.variant())))
			.limit(CacheStore.MOST_VARIANTS)
			.toList();
	}

	/** Returns an entry as a soft purge leaves it. */
	public static CacheEntry afterSoftPurge(CacheEntry entry, Purge purge, Instant time) {
		return purge.matches(entry) ? entry.staleFrom(time) : entry;
	}

}
