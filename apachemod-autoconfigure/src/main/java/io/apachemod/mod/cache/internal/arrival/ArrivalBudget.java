package io.apachemod.mod.cache.internal.arrival;

import java.util.concurrent.atomic.AtomicLong;

/** What all bodies that are arriving may hold together. */
public final class ArrivalBudget {

	private final long memory;

	private final long overflow;

	private final AtomicLong memoryInUse = new AtomicLong();

	private final AtomicLong overflowInUse = new AtomicLong();

	public ArrivalBudget() {
		this(Math.min(32L << 20, Runtime.getRuntime().maxMemory() / 8), 1L << 30);
	}

	/**
	 * @param overflow the bytes in files that no store's limit covers
	 */
	ArrivalBudget(long memory, long overflow) {
		this.memory = memory;
		this.overflow = overflow;
	}

	void countMemory(long bytes) {
		this.memoryInUse.addAndGet(bytes);
	}

	boolean isMemoryShort() {
		return this.memoryInUse.get() > this.memory;
	}

	void countOverflow(long bytes) {
		this.overflowInUse.addAndGet(bytes);
	}

	boolean isOverflowShort() {
		return this.overflowInUse.get() >= this.overflow;
	}

	/** Returns the bytes that are held, in memory and as overflow. */
	public long inUse() {
		return this.memoryInUse.get() + this.overflowInUse.get();
	}

}
