package io.apachemod.mod.cache.internal.store.memory;

import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.ToLongFunction;
import java.util.function.UnaryOperator;

import org.jspecify.annotations.Nullable;

/**
 * Drops the value of the lowest rank: the least recently used or, by
 * Greedy-Dual-Size-Frequency, the one with the fewest uses for its size.
 *
 * @param <V> the type of the values
 */
final class LruOrGdsfMap<V> implements EvictingMap<V> {

	private final boolean gdsf;

	private final long size;

	private final int count;

	private final ToLongFunction<V> weigher;

	private final Map<String, Item<V>> byKey = new HashMap<>();

	private final NavigableSet<Item<V>> byRank = new TreeSet<>(
			Comparator.<Item<V>>comparingDouble(Item::priority).thenComparingLong(Item::lastUse));

	private final LongAdder evictions;

	private final Listener<V> listener;

	private long weight;

	private long uses;

	/**
	 * The priority of what was dropped last. Each use builds on it, so that old fame
	 * fades.
	 */
	private double inflation;

	LruOrGdsfMap(boolean gdsf, long size, int count, ToLongFunction<V> weigher, LongAdder evictions,
			Listener<V> listener) {
		this.listener = listener;
		this.evictions = evictions;
		this.gdsf = gdsf;
		this.size = size;
		this.count = (count > 0) ? count : Integer.MAX_VALUE;
		this.weigher = weigher;
	}

	@Override
	public synchronized @Nullable V get(String key) {
		Item<V> item = this.byKey.get(key);
		if (item == null) {
			return null;
		}
		remove(item);
		add(key, item.value(), item.weight(), item.frequency() + 1);
		return item.value();
	}

	@Override
	public synchronized void change(String key, UnaryOperator<@Nullable V> change) {
		Item<V> old = this.byKey.get(key);
		V before = (old != null) ? old.value() : null;
		V value = change.apply(before);
		if (old != null) {
			if (value == old.value()) {
				return;
			}
			remove(old);
		}
		long weight = (value != null) ? this.weigher.applyAsLong(value) : 0;
		if (value == null || weight > this.size) {
			this.listener.changed(key, before, null);
			return;
		}
		while (this.weight + weight > this.size || this.byKey.size() >= this.count) {
			Item<V> lowest = this.byRank.first();
			this.inflation = lowest.priority();
			remove(lowest);
			this.evictions.increment();
			this.listener.changed(lowest.key(), lowest.value(), null);
		}
		add(key, value, weight, (old != null) ? old.frequency() : 1);
		this.listener.changed(key, before, value);
	}

	@Override
	public synchronized long bytes() {
		return this.weight;
	}

	private void add(String key, V value, long weight, long frequency) {
		Item<V> item = new Item<>(key, value, weight, frequency,
				this.gdsf ? this.inflation + (double) frequency / weight : 0, ++this.uses);
		this.byKey.put(key, item);
		this.byRank.add(item);
		this.weight += weight;
	}

	private void remove(Item<V> item) {
		this.byKey.remove(item.key());
		this.byRank.remove(item);
		this.weight -= item.weight();
	}

	private record Item<V>(String key, V value, long weight, long frequency, double priority, long lastUse) {
	}

}
