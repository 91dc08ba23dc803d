package io.apachemod.bucket.internal;

import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.util.context.Context;

/**
 * The subscriber of {@link Step#begin}. It keeps the signal for whoever comes to wait.
 */
final class StepSubscriber extends BaseSubscriber<Void> {

	private final Context context;

	private final Sinks.Empty<Void> end = Sinks.unsafe().empty();

	private volatile boolean complete;

	StepSubscriber(Context context) {
		this.context = context;
	}

	Mono<Void> rest() {
		return this.complete ? Mono.empty() : this.end.asMono().doOnCancel(this::dispose);
	}

	@Override
	public Context currentContext() {
		return this.context;
	}

	@Override
	protected void hookOnComplete() {
		this.complete = true;
		this.end.tryEmitEmpty();
	}

	@Override
	protected void hookOnError(Throwable ex) {
		this.end.tryEmitError(ex);
	}

}
