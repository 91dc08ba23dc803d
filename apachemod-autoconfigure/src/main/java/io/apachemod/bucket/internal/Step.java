package io.apachemod.bucket.internal;

import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.Exceptions;
import reactor.core.Fuseable;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/**
 * A lazy {@code Mono} that can be run without subscribing to it. A whole response often
 * passes every filter and reaches the socket within one call; as long as it does, steps
 * are plain calls, and operators are spent only on what has to wait.
 *
 * @param <T> the type of the value
 */
public abstract class Step<T> extends Mono<T> {

	private Step() {
	}

	/** As {@link Mono#defer}. */
	public static <T> Mono<T> of(Supplier<Mono<T>> work) {
		return new Step<>() {

			@Override
			Mono<T> run() {
				return work.get();
			}

		};
	}

	/** Takes a step, and goes on with what {@link #take} leaves of it. */
	public static <S, T> Mono<T> after(Mono<S> first, Function<Mono<S>, Mono<T>> withRest) {
		return new Step<>() {

			@Override
			Mono<T> run() {
				return withRest.apply(take(first));
			}

		};
	}

	/** As {@link Mono#then(Mono)}. */
	public static <T> Mono<T> inTurn(Mono<?> first, Supplier<Mono<T>> next) {
		return after(first, (rest) -> isDone(rest) ? next.get() : rest.then(of(next)));
	}

	/** As {@link Mono#doOnError(Consumer)}. */
	public static Mono<Void> reporting(Mono<Void> work, Consumer<Throwable> report) {
		return after(work, (rest) -> isDone(rest) ? rest : rest.doOnError(report));
	}

	/**
	 * Runs steps until a {@code Mono} of another kind is left. The caller must subscribe
	 * to that at once, unless it {@link #isDone is done} or {@link #valueOf has its
	 * value}.
	 */
	public static <T> Mono<T> take(Mono<T> work) {
		Mono<T> rest = work;
		try {
			while (rest instanceof Step<T> step) {
				rest = Objects.requireNonNull(step.run(), "A step gave no Mono");
			}
			return rest;
		}
		catch (Throwable ex) {
			Exceptions.throwIfFatal(ex);
			return Mono.error(Exceptions.unwrap(ex));
		}
	}

	/**
	 * Subscribes to work of any kind, and returns what is left of it, as {@link #take}
	 * does.
	 */
	public static Mono<Void> begin(Mono<Void> work, Context context) {
		StepSubscriber subscriber = new StepSubscriber(context);
		work.subscribe(subscriber);
		return subscriber.rest();
	}

	public static boolean isDone(Mono<?> rest) {
		return rest == Mono.empty();
	}

	/** Returns the value of a {@link Mono#just}, and otherwise {@code null}. */
	@SuppressWarnings("unchecked")
	public static <T> @Nullable T valueOf(Mono<T> rest) {
		try {
			return (rest instanceof Fuseable.ScalarCallable<?> known) ? (T) known.call() : null;
		}
		catch (Exception leftToTheSubscriber) {
			return null;
		}
	}

	abstract Mono<T> run();

	@Override
	public final void subscribe(CoreSubscriber<? super T> subscriber) {
		take(this).subscribe(subscriber);
	}

}
