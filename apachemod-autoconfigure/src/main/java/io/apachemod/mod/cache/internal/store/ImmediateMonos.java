package io.apachemod.mod.cache.internal.store;

import java.util.function.Function;
import java.util.function.Supplier;

import reactor.core.Fuseable;
import reactor.core.publisher.Mono;

import io.apachemod.hook.Outcome;

/**
 * Goes on from a {@code Mono} with no operator if its value is there already, as that of
 * the memory store is.
 */
public final class ImmediateMonos {

	private ImmediateMonos() {
	}

	/** Tells whether {@code block()} only returns a field. */
	static boolean isImmediate(Mono<?> answer) {
		return answer instanceof Fuseable.ScalarCallable;
	}

	/** Goes on with an answer, with no operator where it is there already. */
	public static <T> Outcome then(Mono<T> answer, Function<T, Outcome> next, Supplier<Outcome> ifNone) {
		if (isImmediate(answer)) {
			T value = answer.block();
			return (value != null) ? next.apply(value) : ifNone.get();
		}
		return Outcome.later(answer.map(next).switchIfEmpty(Mono.fromSupplier(ifNone)));
	}

}
