package io.apachemod.engine.internal.cycle;

import java.time.Duration;
import java.util.Objects;
import java.util.function.BooleanSupplier;

import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.core.publisher.SignalType;
import reactor.util.context.Context;

import io.apachemod.bucket.internal.Step;
import io.apachemod.engine.internal.chain.ModuleErrorException;
import io.apachemod.pool.Pool;
import io.apachemod.support.internal.response.SharedBody;

/** What becomes of a request when its client leaves. */
final class ClientDisconnectGuard {

	/** How long a request may go on with no client. */
	private static final Duration LONGEST_ALONE = Duration.ofSeconds(60);

	private volatile @Nullable BooleanSupplier stillWanted;

	private volatile boolean left;

	/** By {@link System#nanoTime()}. */
	private volatile @Nullable Long aloneSince;

	void outlast(BooleanSupplier wanted) {
		BooleanSupplier earlier = this.stillWanted;
		this.stillWanted = (earlier == null) ? wanted : () -> earlier.getAsBoolean() || wanted.getAsBoolean();
	}

	/**
	 * Begins the work, and lets it go on when the subscriber cancels, if a module still
	 * wants it.
	 * @param end runs once, however the work ends
	 */
	Mono<Void> guard(Mono<Void> work, Context context, Pool pool, Runnable end) {
		Mono<Void> rest;
		try {
			rest = Step.take(work);
		}
		catch (Error ex) {
			return abandon(pool, ex);
		}
		if (Step.isDone(rest)) {
			end.run();
			return rest;
		}
		return Mono.create((sink) -> {
			Running running = new Running(sink, context, end);
			try {
				rest.subscribe(running);
				sink.onCancel(() -> leave(running, pool));
			}
			catch (Error ex) {
				abandon(pool, ex).subscribe(null, sink::error);
			}
		});
	}

	/** After a fatal error no signal will come, and there is nothing to cancel. */
	private static Mono<Void> abandon(Pool pool, Error ex) {
		pool.destroy();
		return Mono.error(new ModuleErrorException(ex));
	}

	/** The time without a client counts from the first call. */
	boolean goesOnAlone(Pool pool) {
		long since = deservesMoreTime(pool) ? System.nanoTime()
				: Objects.requireNonNullElseGet(this.aloneSince, System::nanoTime);
		this.aloneSince = since;
		BooleanSupplier wanted = this.stillWanted;
		return wanted != null && System.nanoTime() - since < LONGEST_ALONE.toNanos() && wanted.getAsBoolean();
	}

	private void leave(Disposable running, Pool pool) {
		this.left = true;
		if (!goesOnAlone(pool)) {
			running.dispose();
			return;
		}
		pool.ifAlive(() -> pool.onEnd(aloneTooLong(pool).subscribe((late) -> running.dispose())::dispose));
	}

	/** Gives a value when a request with no client has had its time. */
	static Mono<Long> aloneTooLong(Pool pool) {
		return Mono.delay(LONGEST_ALONE).repeat().filter((tick) -> !deservesMoreTime(pool)).next();
	}

	private static boolean deservesMoreTime(Pool pool) {
		SharedBody shared = pool.get(SharedBody.KEY);
		return shared != null && shared.deservesMoreTime();
	}

	private final class Running extends BaseSubscriber<Void> {

		private final MonoSink<Void> server;

		private final Context context;

		private final Runnable end;

		Running(MonoSink<Void> server, Context context, Runnable end) {
			this.server = server;
			this.context = context;
			this.end = end;
		}

		@Override
		public Context currentContext() {
			return this.context;
		}

		@Override
		protected void hookOnComplete() {
			this.server.success();
		}

		@Override
		protected void hookOnError(Throwable ex) {
			if (!ClientDisconnectGuard.this.left) {
				this.server.error(ex);
			}
		}

		@Override
		protected void hookFinally(SignalType signal) {
			this.end.run();
		}

	}

}
