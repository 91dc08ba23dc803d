package io.apachemod.webflux.internal;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.engine.internal.transport.FlushInterval;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.pool.Cleanup;
import io.apachemod.pool.Pool;

/**
 * Flushes a stream that never does so itself. Without filters each of its buffers would
 * leave at once, so with them its bytes must not wait for ever either.
 */
final class TimedFlush implements BrigadeSink {

	private final BrigadeSink sink;

	private final RequestCycle cycle;

	private @Nullable Cleanup timer;

	private boolean passing;

	private boolean due;

	private Mono<Void> flushing = Mono.empty();

	TimedFlush(BrigadeSink sink, RequestCycle cycle) {
		this.sink = sink;
		this.cycle = cycle;
	}

	@Override
	public Mono<Void> pass(Brigade brigade) {
		boolean last = brigade.hasEos();
		Mono<Void> earlier;
		synchronized (this) {
			this.passing = true;
			earlier = this.flushing;
			this.flushing = Mono.empty();
		}
		Mono<Void> passed = earlier.then(this.sink.pass(brigade));
		return last ? passed : passed.then(Mono.deferContextual(this::passed));
	}

	private Mono<Void> passed(ContextView context) {
		Duration interval = this.cycle.request().config().get(FlushInterval.SETTING);
		synchronized (this) {
			if (this.due) {
				this.due = false;
				return flush().then(Mono.fromRunnable(this::rest));
			}
			this.passing = false;
			if (this.timer == null && !interval.isZero() && this.cycle.mayHoldBack()) {
				Pool pool = this.cycle.request().pool();
				Disposable task = Schedulers.parallel()
					.schedule(() -> fire(context), interval.toNanos(), TimeUnit.NANOSECONDS);
				this.timer = pool.ifAlive(() -> pool.onEnd(task::dispose));
			}
		}
		return Mono.empty();
	}

	private synchronized void rest() {
		this.passing = false;
	}

	private void fire(ContextView context) {
		Sinks.Empty<Void> done = Sinks.empty();
		synchronized (this) {
			if (this.timer != null) {
				this.timer.cancel();
				this.timer = null;
			}
			this.due = this.passing;
			if (this.passing) {
				return;
			}
			this.flushing = done.asMono();
		}
		flush().subscribe(null, done::tryEmitError, done::tryEmitEmpty, Context.of(context));
	}

	private Mono<Void> flush() {
		return this.sink.pass(Brigade.of(Bucket.flush()));
	}

	/** Stops the timer of a stream that has failed, as an error page may follow it. */
	synchronized Mono<Void> stop() {
		this.passing = true;
		return this.flushing.onErrorComplete();
	}

}
