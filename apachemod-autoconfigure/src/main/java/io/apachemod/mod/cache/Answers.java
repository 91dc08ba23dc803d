package io.apachemod.mod.cache;

import java.nio.channels.FileChannel;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.Fuseable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import io.apachemod.hook.Outcome;

/**
 * Answers of stores: those in memory come at once, and those on disk from another thread.
 */
final class Answers {

	/** Its work is never interrupted, which would leave a file half changed. */
	static final Executor FILE_WORK = (work) -> Schedulers.boundedElastic().schedule(work);

	private Answers() {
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

	static <T> Mono<T> blocking(Callable<@Nullable T> work) {
		return Mono.fromFuture(() -> {
			CompletableFuture<T> result = new CompletableFuture<>();
			FILE_WORK.execute(() -> {
				try {
					result.complete(work.call());
				}
				catch (Exception ex) {
					result.completeExceptionally(ex);
				}
			});
			return result;
		}, true);
	}

	static void closeLater(FileChannel file) {
		blocking(() -> {
			file.close();
			return null;
		}).subscribe();
	}

}
