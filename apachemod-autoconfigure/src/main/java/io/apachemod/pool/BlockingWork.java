package io.apachemod.pool;

import java.io.EOFException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

/**
 * Threads for work that may wait for as long as a client does, and so must not queue
 * behind other such work.
 */
final class BlockingWork {

	private static final int MOST_THREADS = 1000;

	private static final int IDLE_SECONDS = 10;

	/**
	 * Twice as many, since a thread is free only a moment after its work has been counted
	 * off.
	 */
	private static final Scheduler THREADS = Schedulers.newBoundedElastic(2 * MOST_THREADS, 1, "apachemod-blocking",
			IDLE_SECONDS, true);

	private static final Semaphore room = new Semaphore(MOST_THREADS);

	private BlockingWork() {
	}

	static <T> Mono<T> run(Callable<@Nullable T> work, Pool pool) {
		Sinks.One<T> result = Sinks.one();
		FutureTask<@Nullable T> task = new FutureTask<>(work) {

			@Override
			protected void set(@Nullable T value) {
				super.set(value);
				result.tryEmitValue(value);
			}

			@Override
			protected void setException(Throwable ex) {
				super.setException(ex);
				result.tryEmitError(ex);
			}

		};
		Cleanup interrupt = pool.onEnd(() -> {
			task.cancel(true);
			result.tryEmitError(new EOFException("The pool has ended"));
		});
		if (!room.tryAcquire()) {
			interrupt.cancel();
			throw new ResponseStatusException(HttpStatus.SERVICE_UNAVAILABLE, "Too much blocking work is under way");
		}
		THREADS.schedule(() -> {
			try {
				task.run();
			}
			finally {
				interrupt.cancel();
				room.release();
			}
		});
		return result.asMono();
	}

	/** Finding a process's children reads files. The JDK reaps what is killed. */
	static void kill(Process process) {
		if (process.isAlive()) {
			Schedulers.boundedElastic().schedule(() -> {
				List<ProcessHandle> descendants = process.descendants().toList();
				process.toHandle().destroyForcibly();
				descendants.forEach(ProcessHandle::destroyForcibly);
			});
		}
	}

}
