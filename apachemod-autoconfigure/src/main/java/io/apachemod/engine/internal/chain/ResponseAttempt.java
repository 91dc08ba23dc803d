package io.apachemod.engine.internal.chain;

import java.util.function.Supplier;

import reactor.core.publisher.Mono;

import io.apachemod.bucket.internal.Step;

/**
 * One try at sending a body. A filter may pass data on from a thread of its own; once the
 * try is given up, none of that can commit the response or get into the error page.
 */
public final class ResponseAttempt {

	private boolean givenUp;

	synchronized void giveUp() {
		this.givenUp = true;
	}

	Mono<Void> step(Supplier<Mono<Void>> step) {
		return Step.of(() -> {
			synchronized (this) {
				return this.givenUp ? OutputChain.requestEnded() : step.get();
			}
		});
	}

}
