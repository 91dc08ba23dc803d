package io.apachemod.mod.cache.internal.link;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;

import io.apachemod.mod.cache.internal.store.PurgeOrder;

/** The last records that were read, to be repeated if Redis loses them. */
final class RecentPurges {

	private static final int MOST = 2000;

	private final Deque<PurgeLog.Item> items = new ArrayDeque<>();

	/** The position before the oldest. */
	private PurgeLog.Position start;

	RecentPurges(PurgeLog.Position start) {
		this.start = start;
	}

	synchronized void add(PurgeLog.Item item) {
		this.items.add(item);
		if (this.items.size() > MOST) {
			this.start = this.items.remove().position();
		}
	}

	synchronized PurgeLog.Position start() {
		return this.start;
	}

	synchronized PurgeLog.Position end() {
		return this.items.isEmpty() ? this.start : this.items.getLast().position();
	}

	synchronized List<PurgeOrder> notAmong(Set<PurgeLog.Position> kept) {
		return this.items.stream().filter((item) -> !kept.contains(item.position())).map(PurgeLog.Item::order).toList();
	}

}
