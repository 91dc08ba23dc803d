package io.apachemod.mod.cache.internal.store.memory;

import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.ToLongFunction;
import java.util.function.UnaryOperator;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.jspecify.annotations.Nullable;

/**
 * Keeps what Caffeine expects to be asked for again.
 *
 * @param <V> the type of the values
 */
final class TinyLfuMap<V> implements EvictingMap<V> {

	private final Cache<String, V> values;

	private final long unit;

	private final Listener<V> listener;

	TinyLfuMap(long size, int count, ToLongFunction<V> weigher, LongAdder evictions, Listener<V> listener) {
		// Weights are ints, so those of a large store are in units of several bytes
		long unit = 1 + size / Integer.MAX_VALUE;
		// Caffeine has one limit, which holds the count too if no value weighs less than
		// its share
		long share = (count > 0) ? size / unit / count : 0;
		this.values = Caffeine.newBuilder()
			.maximumWeight((share > 0) ? share * count : size / unit)
			.weigher((String key,
					V value) -> (int) Math.min(Integer.MAX_VALUE,
							Math.max(share, (weigher.applyAsLong(value) + unit - 1) / unit)))
			.<String, V>evictionListener((key, value, cause) -> {
				evictions.increment();
				listener.changed(Objects.requireNonNull(key), value, null);
			})
			.executor(Runnable::run)
			.build();
		this.unit = unit;
		this.listener = listener;
	}

	@Override
	public long bytes() {
		return this.unit * this.values.policy().eviction().orElseThrow().weightedSize().orElseThrow();
	}

	@Override
	public @Nullable V get(String key) {
		return this.values.getIfPresent(key);
	}

	@Override
	public void change(String key, UnaryOperator<@Nullable V> change) {
		this.values.asMap().compute(key, (same, before) -> {
			V after = change.apply(before);
			this.listener.changed(key, before, after);
			return after;
		});
	}

}
