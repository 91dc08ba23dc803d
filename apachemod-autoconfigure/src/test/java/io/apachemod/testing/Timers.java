package io.apachemod.testing;

import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;

import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.test.scheduler.VirtualTimeScheduler;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Holds Reactor's timers still until a test lets one run out. Work with no delay runs as
 * ever, so a real server goes on serving.
 */
public final class Timers implements AutoCloseable {

	private final VirtualTimeScheduler time = VirtualTimeScheduler.create();

	private final Map<Disposable, Duration> set = new ConcurrentHashMap<>();

	private final Schedulers.Snapshot real = Schedulers.setFactoryWithSnapshot(new Schedulers.Factory() {

		@Override
		public Scheduler newParallel(int parallelism, ThreadFactory threads) {
			return new Held(Schedulers.Factory.super.newParallel(parallelism, threads));
		}

	});

	/** Waits until a timer of this very length is set, and lets that much time pass. */
	public void runOut(Duration length) {
		Eventually.holds(() -> assertThat(this.set.values()).as("timers").contains(length));
		this.set.values().remove(length);
		this.time.advanceTimeBy(length);
	}

	/** Lets time pass, whatever timers are set. */
	public void pass(Duration time) {
		this.time.advanceTimeBy(time);
	}

	@Override
	public void close() {
		Schedulers.resetFrom(this.real);
		this.time.dispose();
	}

	private final class Held implements Scheduler {

		private final Scheduler threads;

		Held(Scheduler threads) {
			this.threads = threads;
			threads.init();
		}

		@Override
		public Disposable schedule(Runnable task) {
			return this.threads.schedule(task);
		}

		@Override
		public Disposable schedule(Runnable task, long delay, TimeUnit unit) {
			Disposable timer = Timers.this.time.schedule(task, delay, unit);
			Duration length = Duration.ofNanos(unit.toNanos(delay));
			Timers.this.set.put(timer, length);
			return Disposables.composite(timer, () -> Timers.this.set.remove(timer));
		}

		@Override
		public long now(TimeUnit unit) {
			return Timers.this.time.now(unit);
		}

		@Override
		public Worker createWorker() {
			return this.threads.createWorker();
		}

		@Override
		public void dispose() {
			this.threads.dispose();
		}

	}

}
