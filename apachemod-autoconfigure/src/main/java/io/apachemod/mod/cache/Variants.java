package io.apachemod.mod.cache;

import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** Keeps the list of variants that a store has under one key. */
final class Variants {

	private Variants() {
	}

	/** Returns the variants with a new one first, in place of any that is the same. */
	static <T> List<T> with(List<T> variants, T added, Function<T, CacheEntry> entryOf) {
		CacheEntry entry = entryOf.apply(added);
		return Stream
			.concat(Stream.of(added),
					variants.stream().filter((other) -> !entryOf.apply(other).variant().equals(entry.variant())))
			.limit(CacheStore.MOST_VARIANTS)
			.toList();
	}

}
