package io.apachemod.hook;

import java.util.function.Supplier;
import java.util.function.UnaryOperator;

import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.util.Assert;

import io.apachemod.bucket.internal.Step;
import io.apachemod.support.internal.threads.FileWork;

/**
 * A hook's answer. A run-first phase stops at the first answer other than
 * {@link #DECLINED}. A run-all phase goes on past {@link #OK} and {@link #DECLINED}.
 * {@link #DONE} and a status end the request in either.
 */
public sealed interface Outcome {

	/** The hook has done this phase's work. */
	Outcome OK = new Plain("OK");

	/** The hook leaves this phase to others. */
	Outcome DECLINED = new Plain("DECLINED");

	/** The response is complete as the hook left it; no error page is made. */
	Outcome DONE = new Plain("DONE");

	/**
	 * Ends the request with the page for a status. A redirect takes its target from the
	 * {@code Location} in the response headers.
	 */
	static Outcome status(int code) {
		return new Status(code);
	}

	/** Answers when the {@code Mono} does. One that fails or is empty gives a 500. */
	@SuppressWarnings("unchecked")
	static Outcome later(Mono<? extends Outcome> outcome) {
		return new Later((Mono<Outcome>) outcome);
	}

	/** Answers {@link #OK} when some work, such as writing a body, is complete. */
	static Outcome after(Mono<?> work) {
		return new Later(Step.inTurn(work, OK::resolve));
	}

	/**
	 * Answers with the result of work that blocks, such as looking at files. On an event
	 * loop, the work moves to another thread.
	 */
	static Outcome blocking(Supplier<Outcome> work) {
		return Schedulers.isInNonBlockingThread() ? new Later(Mono.fromSupplier(work).subscribeOn(FileWork.SCHEDULER))
				: work.get();
	}

	/**
	 * Answers at once, or as {@link #blocking} does, for rules of which only some look at
	 * files.
	 */
	static Outcome blockingIf(boolean blocks, Supplier<Outcome> work) {
		return blocks ? blocking(work) : work.get();
	}

	/** Returns this answer once it is known: never a {@link Later}, and never empty. */
	default Mono<Outcome> resolve() {
		return Mono.just(this);
	}

	/**
	 * Returns the answer that follows from this one. If this one is known, the function
	 * is called at once.
	 */
	default Outcome then(UnaryOperator<Outcome> next) {
		return next.apply(this);
	}

	/** {@link #OK}, {@link #DECLINED} or {@link #DONE}. */
	final class Plain implements Outcome {

		private final String name;

		private Plain(String name) {
			this.name = name;
		}

		@Override
		public String toString() {
			return this.name;
		}

	}

	/**
	 * An HTTP status.
	 *
	 * @param code from 200 to 599
	 */
	record Status(int code) implements Outcome {

		public Status {
			Assert.isTrue(code >= 200 && code <= 599, "'code' must be from 200 to 599");
		}

	}

	/**
	 * An answer that is still to come.
	 *
	 * @param outcome gives the answer
	 */
	record Later(Mono<Outcome> outcome) implements Outcome {

		@Override
		public Mono<Outcome> resolve() {
			return Step.after(this.outcome, (rest) -> {
				Outcome known = Step.valueOf(rest);
				return (known != null) ? known.resolve()
						: rest
							.switchIfEmpty(Mono.error(() -> new IllegalStateException(
									"A hook's Mono was empty. Give it a defaultIfEmpty(..), or use Outcome.after(..)")))
							.flatMap(Outcome::resolve);
			});
		}

		@Override
		public Outcome then(UnaryOperator<Outcome> next) {
			return new Later(Step.after(this.outcome, (rest) -> {
				Outcome known = Step.valueOf(rest);
				return (known != null) ? Mono.just(known.then(next)) : rest.map((answer) -> answer.then(next));
			}));
		}

	}

}
