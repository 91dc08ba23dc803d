package io.apachemod.mod.extfilter;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

import reactor.core.scheduler.Schedulers;

import io.apachemod.pool.Pool;

/**
 * Measures a program's own time: that in which neither its input nor its output waits for
 * somebody else.
 */
final class ProgramStopwatch {

	private static final int LOOKS = 20;

	private final Duration limit;

	private int waits;

	private long since = System.nanoTime();

	private long spent;

	private volatile boolean runOut;

	ProgramStopwatch(Duration limit, Runnable onRunOut, Pool pool) {
		this.limit = limit;
		long interval = Math.max(1, limit.toMillis() / LOOKS);
		if (!limit.isZero()) {
			pool.onEnd(Schedulers.parallel().schedulePeriodically(() -> {
				if (isOver()) {
					this.runOut = true;
					onRunOut.run();
				}
			}, interval, interval, TimeUnit.MILLISECONDS)::dispose);
		}
	}

	int waiting(Wait wait) throws IOException {
		count(1);
		try {
			return wait.run();
		}
		finally {
			count(-1);
		}
	}

	private synchronized void count(int change) {
		long now = System.nanoTime();
		this.spent += (this.waits == 0) ? now - this.since : 0;
		this.since = now;
		this.waits += change;
	}

	private synchronized boolean isOver() {
		count(0);
		return this.spent > this.limit.toNanos();
	}

	boolean hasRunOut() {
		return this.runOut;
	}

	interface Wait {

		int run() throws IOException;

	}

}
