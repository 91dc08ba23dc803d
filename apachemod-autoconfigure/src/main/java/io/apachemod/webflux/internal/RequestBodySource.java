package io.apachemod.webflux.internal;

import java.util.ArrayDeque;
import java.util.Deque;

import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;

import io.apachemod.bucket.Brigade;
import io.apachemod.pool.Pool;

/** Turns the pushed request body into one that is pulled, a buffer at a time. */
final class RequestBodySource extends BaseSubscriber<Brigade> {

	/**
	 * Brigades that came for a reader who has since given up; at most one and the EOS.
	 */
	private final Deque<Brigade> arrived = new ArrayDeque<>(2);

	private @Nullable MonoSink<Brigade> reader;

	private @Nullable Throwable failure;

	private boolean asked;

	private boolean subscribed;

	RequestBodySource(Flux<Brigade> body, Pool pool) {
		body.subscribe(this);
		pool.onEnd(this::dispose);
	}

	Mono<Brigade> next() {
		return Mono.create((sink) -> {
			sink.onCancel(() -> withdraw(sink));
			boolean ask;
			synchronized (this) {
				this.reader = sink;
				ask = !this.asked && this.arrived.isEmpty();
				this.asked |= ask;
				ask &= this.subscribed;
			}
			if (ask) {
				request(1);
			}
			deliver();
		});
	}

	private synchronized void withdraw(MonoSink<Brigade> sink) {
		if (this.reader == sink) {
			this.reader = null;
		}
	}

	@Override
	protected void hookOnSubscribe(Subscription subscription) {
		// Nothing is asked for until someone reads. One who does so from another thread
		// than the connection's has asked before the subscription comes
		boolean ask;
		synchronized (this) {
			this.subscribed = true;
			ask = this.asked;
		}
		if (ask) {
			request(1);
		}
	}

	@Override
	protected void hookOnNext(Brigade brigade) {
		synchronized (this) {
			this.asked = false;
			this.arrived.add(brigade);
		}
		deliver();
	}

	@Override
	protected void hookOnError(Throwable ex) {
		synchronized (this) {
			this.failure = ex;
		}
		deliver();
	}

	private void deliver() {
		MonoSink<Brigade> sink;
		Brigade brigade;
		Throwable error;
		synchronized (this) {
			sink = this.reader;
			error = this.failure;
			if (sink == null || (this.arrived.isEmpty() && error == null)) {
				return;
			}
			brigade = this.arrived.poll();
			this.reader = null;
		}
		if (brigade != null) {
			sink.success(brigade);
		}
		else if (error != null) {
			sink.error(error);
		}
	}

}
