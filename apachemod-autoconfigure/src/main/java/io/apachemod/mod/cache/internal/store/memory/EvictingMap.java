package io.apachemod.mod.cache.internal.store.memory;

import java.util.concurrent.atomic.LongAdder;
import java.util.function.ToLongFunction;
import java.util.function.UnaryOperator;

import org.jspecify.annotations.Nullable;

/**
 * A map that keeps to a size in bytes and a count, by dropping values.
 *
 * @param <V> the type of the values
 */
interface EvictingMap<V> {

	/**
	 * Creates a map.
	 * @param count zero for no limit
	 */
	static <V> EvictingMap<V> of(Algorithm algorithm, long size, int count, ToLongFunction<V> weigher,
			LongAdder evictions, Listener<V> listener) {
		return (algorithm == Algorithm.TINY_LFU) ? new TinyLfuMap<>(size, count, weigher, evictions, listener)
				: new LruOrGdsfMap<>(algorithm == Algorithm.GDSF, size, count, weigher, evictions, listener);
	}

	/** Returns the weight of all values. */
	long bytes();

	/** Returns a value, which counts as a use. */
	@Nullable V get(String key);

	/** Replaces a value atomically, and weighs it anew; {@code null} stands for none. */
	void change(String key, UnaryOperator<@Nullable V> change);

	/**
	 * Hears of every change and eviction as it is made, and for one key in their order.
	 *
	 * @param <V> the type of the values
	 */
	interface Listener<V> {

		void changed(String key, @Nullable V before, @Nullable V after);

	}

	enum Algorithm {

		TINY_LFU, LRU, GDSF

	}

}
