package io.apachemod.webflux.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.core.scheduler.Schedulers;

/**
 * Takes short looks at files off an event loop. Those of one round of the loop go
 * together, since changing threads costs more than a look does.
 */
final class FileLookups {

	/** How many requests one slow file can hold up. */
	private static final int LARGEST_BATCH = 32;

	private static final ThreadLocal<@Nullable List<Look<?>>> gathering = new ThreadLocal<>();

	private FileLookups() {
	}

	/** Must be subscribed to on the loop, which is where it answers. */
	static <T> Mono<T> run(Supplier<T> work, Executor loop) {
		return Mono.create((sink) -> {
			List<Look<?>> batch = gathering.get();
			if (batch == null || batch.size() == LARGEST_BATCH) {
				List<Look<?>> begun = new ArrayList<>();
				loop.execute(() -> send(begun, loop));
				gathering.set(begun);
				batch = begun;
			}
			batch.add(new Look<>(work, sink));
		});
	}

	private static void send(List<Look<?>> batch, Executor loop) {
		gathering.remove();
		try {
			Schedulers.boundedElastic().schedule(() -> {
				List<Runnable> answers = new ArrayList<>(batch.size());
				batch.forEach((look) -> answers.add(look.take()));
				loop.execute(() -> answers.forEach(Runnable::run));
			});
		}
		catch (RejectedExecutionException ex) {
			batch.forEach((look) -> look.sink().error(ex));
		}
	}

	private record Look<T>(Supplier<T> work, MonoSink<T> sink) {

		Runnable take() {
			try {
				T result = this.work.get();
				return () -> this.sink.success(result);
			}
			catch (Throwable ex) {
				return () -> this.sink.error(ex);
			}
		}

	}

}
