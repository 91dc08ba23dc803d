package io.apachemod.mod.cache.internal.link;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;

import io.apachemod.mod.cache.internal.store.PurgeOrder;

/** The purges that Redis and the other instances have yet to get. */
final class Outbox {

	/** Past this, everything is purged. */
	private static final int MOST = 10_000;

	private final Map<PurgeOrder, Owed> owed = new LinkedHashMap<>();

	private volatile int size;

	synchronized void add(PurgeOrder order) {
		if (this.owed.size() >= MOST) {
			this.owed.clear();
			this.owed.put(PurgeOrder.EVERYTHING, new Owed(PurgeOrder.EVERYTHING, new AtomicBoolean()));
		}
		this.owed.put(order, new Owed(order, new AtomicBoolean()));
		this.size = this.owed.size();
	}

	synchronized List<Owed> all() {
		return List.copyOf(this.owed.values());
	}

	/** The same purge stays if it was made again meanwhile. */
	synchronized void remove(Owed done) {
		this.owed.remove(done.order(), done);
		this.size = this.owed.size();
	}

	int size() {
		return this.size;
	}

	/**
	 * One purge that is owed.
	 *
	 * @param announced whether the others were told although the store was not purged
	 */
	record Owed(PurgeOrder order, AtomicBoolean announced) {
	}

}
