package io.apachemod.mod.cache.internal.store;

import java.nio.channels.FileChannel;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

import io.apachemod.support.internal.threads.FileWork;

/**
 * Where stores block. Each kind has its own threads, so one that hangs holds up no other.
 * Work is never interrupted, which would leave a file half changed.
 */
public enum StoreThreads implements Executor {

	/** For the files of the site that entries stand for. */
	FILES(FileWork.SCHEDULER),

	DISK(Schedulers.newBoundedElastic(10 * Runtime.getRuntime().availableProcessors(), 10_000, "apachemod-cache-disk",
			60, true)),

	/** The driver blocks only to connect. */
	REDIS(Schedulers.newBoundedElastic(4, 16, "apachemod-cache-redis", 60, true));

	@SuppressWarnings("ImmutableEnumChecker")
	private final Scheduler threads;

	StoreThreads(Scheduler threads) {
		this.threads = threads;
	}

	@Override
	public void execute(Runnable work) {
		this.threads.schedule(work);
	}

	public <T> Mono<T> blocking(Callable<@Nullable T> work) {
		return Mono.fromFuture(() -> {
			CompletableFuture<T> result = new CompletableFuture<>();
			execute(() -> {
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

	public void closeLater(FileChannel file) {
		blocking(() -> {
			file.close();
			return null;
		}).subscribe();
	}

}
