package io.apachemod.engine.internal;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

import io.apachemod.pool.Pool;

/** What becomes of a request when its client leaves. */
final class Departure {

	/** How long a request may go on with no client. */
	static final Duration LONGEST_ALONE = Duration.ofSeconds(60);

	private volatile BooleanSupplier stillWanted = () -> false;

	private volatile boolean left;

	void outlast(BooleanSupplier wanted) {
		BooleanSupplier earlier = this.stillWanted;
		this.stillWanted = () -> earlier.getAsBoolean() || wanted.getAsBoolean();
	}

	/** Lets the work go on when the subscriber cancels, if a module still wants it. */
	Mono<Void> guard(Mono<Void> work, Pool pool) {
		return Mono.create((sink) -> {
			try {
				Disposable running = work.subscribe(null, (ex) -> {
					if (!this.left) {
						sink.error(ex);
					}
				}, sink::success, Context.of(sink.contextView()));
				sink.onCancel(() -> leave(running, pool));
			}
			catch (Error ex) {
				// No signal will come, and there is nothing to cancel
				pool.destroy();
				sink.error(new ModuleErrorException(ex));
			}
		});
	}

	private void leave(Disposable running, Pool pool) {
		this.left = true;
		if (!this.stillWanted.getAsBoolean()) {
			running.dispose();
			return;
		}
		pool.ifAlive(() -> pool.onEnd(Schedulers.parallel()
			.schedule(running::dispose, LONGEST_ALONE.toMillis(), TimeUnit.MILLISECONDS)::dispose));
	}

}
