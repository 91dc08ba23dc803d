package io.apachemod.servlet.internal.response;

import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

import io.apachemod.engine.internal.transport.FlushInterval;
import io.apachemod.request.Request;

/**
 * Tells a body that its bytes have waited long enough. Nearly every timer is stopped
 * within microseconds, so they share one round of checks, which runs while there are any.
 */
final class FlushTimer {

	private static final long ROUND_MILLIS = 10;

	private static final Set<FlushTimer> running = ConcurrentHashMap.newKeySet();

	private static final AtomicBoolean roundScheduled = new AtomicBoolean();

	private final Request request;

	private final ResponseBody.Work flush;

	private volatile long due;

	private volatile boolean started;

	FlushTimer(Request request, ResponseBody.Work flush) {
		this.request = request;
		this.flush = flush;
	}

	boolean isRunning() {
		return this.started;
	}

	/** Starts the request's flush interval, unless that is running or is switched off. */
	void start() {
		Duration interval = this.started ? Duration.ZERO : this.request.config().get(FlushInterval.SETTING);
		if (interval.isZero()) {
			return;
		}
		this.started = true;
		this.due = System.nanoTime() + interval.toNanos();
		running.add(this);
		scheduleRound();
	}

	void stop() {
		if (this.started) {
			this.started = false;
			running.remove(this);
		}
	}

	private void flushElsewhere() {
		this.request.pool().blocking(() -> {
			this.flush.run();
			return null;
		}).onErrorComplete().subscribe();
	}

	private static void scheduleRound() {
		if (!roundScheduled.get() && roundScheduled.compareAndSet(false, true)) {
			CompletableFuture.delayedExecutor(ROUND_MILLIS, TimeUnit.MILLISECONDS, Runnable::run)
				.execute(FlushTimer::round);
		}
	}

	private static void round() {
		roundScheduled.set(false);
		long now = System.nanoTime();
		running.forEach((timer) -> {
			if (now - timer.due >= 0 && running.remove(timer)) {
				timer.flushElsewhere();
			}
		});
		if (!running.isEmpty()) {
			scheduleRound();
		}
	}

}
