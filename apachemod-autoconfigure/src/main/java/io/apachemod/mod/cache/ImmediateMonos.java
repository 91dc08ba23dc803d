package io.apachemod.mod.cache;

import java.util.function.Function;
import java.util.function.Supplier;

import reactor.core.Fuseable;
import reactor.core.publisher.Mono;

import io.apachemod.hook.Outcome;

/**
 * Answers of stores: those in memory come at once, and those on disk from another thread.
 */
final class ImmediateMonos {

	private ImmediateMonos() {
	}

	/** Tells whether {@code block()} only returns a field. */
	static boolean isThere(Mono<?> answer) {
		return answer instanceof Fuseable.ScalarCallable;
	}

	/** Goes on with an answer, with no operator where it is there already. */
	static <T> Outcome then(Mono<T> answer, Function<T, Outcome> next, Supplier<Outcome> ifNone) {
		if (isThere(answer)) {
			T value = answer.block();
			return (value != null) ? next.apply(value) : ifNone.get();
		}
		return Outcome.later(answer.map(next).switchIfEmpty(Mono.fromSupplier(ifNone)));
	}

}
