package io.apachemod.webflux.internal.netty;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Function;

import io.netty.channel.Channel;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;

import io.apachemod.config.internal.files.FileSnapshot;
import io.apachemod.support.internal.threads.FileWork;

/**
 * Takes short looks at files off an event loop. Those of one round of the loop go
 * together, since changing threads costs more than a look does, and they share what they
 * find.
 */
final class BatchedFileLookups {

	/** How many requests one slow file can hold up. */
	private static final int LARGEST_BATCH = 32;

	private static final ThreadLocal<@Nullable List<Look<?>>> gathering = new ThreadLocal<>();

	private BatchedFileLookups() {
	}

	/** Must be subscribed to on the loop, which is where it answers. */
	static <T> Mono<T> run(Function<FileSnapshot, T> work, Channel channel) {
		return Mono.create((sink) -> {
			Executor loop = channel.eventLoop();
			List<Look<?>> batch = gathering.get();
			if (batch == null || batch.size() == LARGEST_BATCH) {
				List<Look<?>> begun = new ArrayList<>();
				loop.execute(() -> send(begun, loop));
				gathering.set(begun);
				batch = begun;
			}
			RequestEndDelay endOfRequest = RequestEndDelay.on(channel);
			if (endOfRequest != null) {
				endOfRequest.hold();
			}
			batch.add(new Look<>(work, sink, endOfRequest));
		});
	}

	private static void send(List<Look<?>> batch, Executor loop) {
		gathering.remove();
		try {
			FileWork.SCHEDULER.schedule(() -> {
				List<Runnable> answers = new ArrayList<>(batch.size());
				FileSnapshot files = new FileSnapshot();
				batch.forEach((look) -> answers.add(look.take(files)));
				loop.execute(() -> answers.forEach(Runnable::run));
			});
		}
		catch (RejectedExecutionException ex) {
			batch.forEach((look) -> look.answer(null, ex));
		}
	}

	private record Look<T>(Function<FileSnapshot, T> work, MonoSink<T> sink, @Nullable RequestEndDelay endOfRequest) {

		Runnable take(FileSnapshot files) {
			try {
				T result = this.work.apply(files);
				return () -> answer(result, null);
			}
			catch (Throwable ex) {
				return () -> answer(null, ex);
			}
		}

		void answer(@Nullable T result, @Nullable Throwable failure) {
			try {
				if (failure != null) {
					this.sink.error(failure);
				}
				else {
					this.sink.success(result);
				}
			}
			finally {
				if (this.endOfRequest != null) {
					this.endOfRequest.letGo();
				}
			}
		}

	}

}
