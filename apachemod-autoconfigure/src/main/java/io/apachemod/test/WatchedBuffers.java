package io.apachemod.test;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;

import org.jspecify.annotations.Nullable;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferWrapper;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.core.io.buffer.PooledDataBuffer;
import org.springframework.util.Assert;

import io.apachemod.bucket.internal.SharedBuffer;

/**
 * Lends buffers, knows those that are not released, and overwrites those that are, as a
 * server's next request would.
 */
final class WatchedBuffers {

	/** Another thread may still be letting go when the request has ended. */
	private static final Duration GRACE = Duration.ofSeconds(1);

	private final Set<Loan> live = new LinkedHashSet<>();

	/** Returns a copy of the bytes that has to be released. */
	synchronized DataBuffer lend(ByteBuffer bytes) {
		Loan loan = new Loan(new byte[bytes.remaining()]);
		bytes.duplicate().get(loan.memory);
		this.live.add(loan);
		return new LentBuffer(DefaultDataBufferFactory.sharedInstance.wrap(loan.memory), loan);
	}

	private synchronized boolean count(Loan loan, int change) {
		Assert.state(this.live.contains(loan), "This buffer has been released");
		loan.references += change;
		if (loan.references > 0) {
			return false;
		}
		Arrays.fill(loan.memory, (byte) '#');
		this.live.remove(loan);
		notifyAll();
		return true;
	}

	private synchronized boolean isLive(Loan loan) {
		return this.live.contains(loan);
	}

	/** Returns where a buffer that is still held was allocated, or {@code null}. */
	synchronized @Nullable Throwable findLeak() {
		long deadline = System.nanoTime() + GRACE.toNanos();
		try {
			while (!this.live.isEmpty() && deadline - System.nanoTime() > 0) {
				TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
			}
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
		}
		return this.live.isEmpty() ? null : this.live.iterator().next().origin;
	}

	private static final class Loan {

		private final Throwable origin = new Throwable("Allocated here");

		private final byte[] memory;

		private int references = 1;

		Loan(byte[] memory) {
			this.memory = memory;
		}

	}

	private final class LentBuffer extends DataBufferWrapper implements SharedBuffer {

		private final Loan loan;

		LentBuffer(DataBuffer view, Loan loan) {
			super(view);
			this.loan = loan;
		}

		@Override
		@Deprecated
		public DataBuffer retainedSlice(int index, int length) {
			return new LentBuffer(dataBuffer().slice(index, length), this.loan).retain();
		}

		@Override
		public boolean isAllocated() {
			return isLive(this.loan);
		}

		@Override
		public PooledDataBuffer retain() {
			count(this.loan, 1);
			return this;
		}

		@Override
		public boolean release() {
			return count(this.loan, -1);
		}

		@Override
		public PooledDataBuffer touch(Object hint) {
			return this;
		}

	}

}
