package io.apachemod.mod.cache.internal.store;

import java.util.concurrent.atomic.AtomicLong;

/** A limit on the bytes that all fills of a store hold at one time. */
public final class WriteBufferLimit {

	private final AtomicLong left;

	public WriteBufferLimit(long bytes) {
		this.left = new AtomicLong(bytes);
	}

	/**
	 * While any is left it may be overdrawn, so that no single piece is too large for it.
	 */
	public boolean take(long bytes) {
		return this.left.getAndUpdate((left) -> (left > 0) ? left - bytes : left) > 0;
	}

	public void giveBack(long bytes) {
		this.left.addAndGet(bytes);
	}

}
