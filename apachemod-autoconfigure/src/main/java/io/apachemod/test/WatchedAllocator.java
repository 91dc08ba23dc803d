package io.apachemod.test;

import java.time.Duration;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.concurrent.TimeUnit;

import io.netty.buffer.AbstractByteBufAllocator;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.UnpooledHeapByteBuf;
import org.jspecify.annotations.Nullable;

/**
 * Knows the buffers that are not released, and overwrites those that are, as a server's
 * next request would.
 */
final class WatchedAllocator extends AbstractByteBufAllocator {

	/** Another thread may still be letting go when the request has ended. */
	private static final Duration GRACE = Duration.ofSeconds(1);

	private final IdentityHashMap<ByteBuf, Throwable> live = new IdentityHashMap<>();

	@Override
	protected synchronized ByteBuf newHeapBuffer(int initialCapacity, int maxCapacity) {
		ByteBuf buffer = new UnpooledHeapByteBuf(this, initialCapacity, maxCapacity) {

			@Override
			protected void deallocate() {
				super.deallocate();
				released(this);
			}

			@Override
			protected void freeArray(byte[] array) {
				Arrays.fill(array, (byte) '#');
			}

		};
		this.live.put(buffer, new Throwable("Allocated here"));
		return buffer;
	}

	@Override
	protected ByteBuf newDirectBuffer(int initialCapacity, int maxCapacity) {
		return newHeapBuffer(initialCapacity, maxCapacity);
	}

	@Override
	public boolean isDirectBufferPooled() {
		return false;
	}

	private synchronized void released(ByteBuf buffer) {
		this.live.remove(buffer);
		notifyAll();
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
		return this.live.values().stream().findAny().orElse(null);
	}

}
