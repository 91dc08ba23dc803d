package io.apachemod.support.internal.limits;

import java.util.concurrent.TimeUnit;

/**
 * One wait for a client: for a request, or for its head or its body, or for room to
 * write. It is used by one thread at a time.
 */
public final class ClientWait {

	/** In milliseconds, and small enough to do sums with. */
	public static final long FOR_EVER = Long.MAX_VALUE / 4;

	private final ReadLimit whole;

	private final long longestSilence;

	private final long start;

	private long lastProgress;

	private long bytes;

	ClientWait(ReadLimit whole, long longestSilence, long now) {
		this.whole = whole;
		this.longestSilence = longestSilence;
		this.start = now;
		this.lastProgress = now;
	}

	/** Returns the milliseconds of a clock that is never set. */
	public static long now() {
		return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
	}

	/** Notes how many bytes have come since the wait began. */
	public void received(long total, long now) {
		if (total != this.bytes) {
			this.bytes = total;
			this.lastProgress = now;
		}
	}

	/** Notes that the silence so far was not the client's doing. */
	public void excuse(long now) {
		this.lastProgress = now;
	}

	public long millisLeft(long now) {
		return Math.min(this.whole.millis(this.bytes) - (now - this.start),
				this.longestSilence - (now - this.lastProgress));
	}

}
