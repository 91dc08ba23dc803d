package io.apachemod.mod.compress.internal.coding;

import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;
import io.apachemod.mod.compress.internal.settings.CompressionSettings;

/**
 * The memory that all live encoders and decoders share. Most of it is native, so no limit
 * of the JVM bounds it.
 */
public final class MemoryBudget {

	/** Responses that got a lesser encoder than they would have, for want of room. */
	public final LongAdder reduced = new LongAdder();

	/** Responses that got none. */
	public final LongAdder skipped = new LongAdder();

	private final AtomicLong reserved = new AtomicLong();

	/**
	 * Returns the most that one encoder should take. A high level keeps its effort and
	 * narrows its window to fit, or it would never find room.
	 */
	static long largestEncoder(Config config) {
		return config.get(CompressionSettings.MEMORY_LIMIT).toBytes() / 4;
	}

	/** Returns {@code null} if that would fill more than a share of the budget. */
	public @Nullable Reservation reserve(long bytes, double share, Config config) {
		long ceiling = (long) (config.get(CompressionSettings.MEMORY_LIMIT).toBytes() * share);
		long before;
		do {
			before = this.reserved.get();
			if (bytes > ceiling - before) {
				return null;
			}
		}
		while (!this.reserved.compareAndSet(before, before + bytes));
		return new Reservation(bytes);
	}

	/** For a decoder, which has no cheaper way: encoders give way to it. */
	Reservation reserveAnyway(long bytes) {
		this.reserved.addAndGet(bytes);
		return new Reservation(bytes);
	}

	long reserved() {
		return this.reserved.get();
	}

	Map<String, ?> status() {
		return new TreeMap<>(Map.of("bytes reserved", reserved(), "responses reduced", this.reduced.sum(),
				"responses skipped", this.skipped.sum()));
	}

	/** A part of the budget. It is given back once, however often it is closed. */
	public final class Reservation implements AutoCloseable {

		private final AtomicLong bytes;

		private Reservation(long bytes) {
			this.bytes = new AtomicLong(bytes);
		}

		/** Changes the size, whatever the limit. It must not have been closed. */
		void resize(long size) {
			MemoryBudget.this.reserved.addAndGet(size - this.bytes.getAndSet(size));
		}

		@Override
		public void close() {
			resize(0);
		}

	}

}
