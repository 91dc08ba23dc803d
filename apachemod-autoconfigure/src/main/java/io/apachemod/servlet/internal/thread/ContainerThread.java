package io.apachemod.servlet.internal.thread;

import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.Exceptions;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

import io.apachemod.bucket.internal.Step;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ObservationScope;

/**
 * The engine goes on in whichever thread ended its wait, often an event loop, while a
 * container's streams block and an application needs its own thread. So the thread that
 * waits for the engine does that work meanwhile.
 */
public final class ContainerThread {

	/** A container tells a busy thread nothing of its client, so a long wait asks. */
	private static final long PROBE_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

	private final Lock lock = new ReentrantLock();

	private final Condition changed = this.lock.newCondition();

	/** A request has at most a read, a write and a dispatch under way. */
	private final Deque<Runnable> tasks = new ArrayDeque<>(2);

	/** The threads that are in the engine or wait for it, and so will take a task. */
	private final List<Thread> waiting = new ArrayList<>(2);

	private final Supplier<Request> request;

	private final Client client;

	private int reads;

	private @Nullable Thread writer;

	private volatile boolean closed;

	private volatile @Nullable Executor shared;

	private long lastProbe = System.nanoTime();

	public ContainerThread(Supplier<Request> request, Client client) {
		this.request = request;
		this.client = client;
	}

	/** Returns the context that the engine's hooks and filters are subscribed to with. */
	public Context context() {
		Request request = this.request.get();
		return ObservationScope.addTo(Context.of(Request.class, request, Pool.class, request.pool()), request);
	}

	/**
	 * Blocks until some work of the engine's is done.
	 * @throws IOException what the work failed with, or if the request ends first
	 */
	public <T> @Nullable T await(Mono<T> work) throws IOException {
		enter();
		try {
			Mono<T> rest = Step.take(work);
			if (Step.isDone(rest)) {
				return null;
			}
			T known = Step.valueOf(rest);
			return (known != null) ? known : subscribeAndWait(rest);
		}
		finally {
			leave();
		}
	}

	private <T> @Nullable T subscribeAndWait(Mono<T> work) throws IOException {
		CompletableFuture<@Nullable T> result = work.contextWrite(context()).toFuture();
		try {
			if (!result.isDone()) {
				CompletableFuture<?> ignored = result.whenComplete((value, ex) -> wake());
				workUntil(result::isDone);
			}
			return result.get();
		}
		catch (ExecutionException ex) {
			if (ex.getCause() instanceof IOException failure) {
				throw failure;
			}
			throw Exceptions.propagate(Objects.requireNonNull(ex.getCause()));
		}
		catch (InterruptedException ex) {
			throw interrupted();
		}
		finally {
			result.cancel(false);
		}
	}

	/**
	 * Takes tasks until something holds. Whoever makes it hold calls {@link #wake()}.
	 */
	public void workUntil(BooleanSupplier done) throws IOException {
		workUntil(done, () -> Long.MAX_VALUE);
	}

	/**
	 * Takes tasks until something holds, or this thread has been idle long enough.
	 * @param patience how many nanoseconds that is in all, which a task may change
	 */
	public void workUntil(BooleanSupplier done, LongSupplier patience) throws IOException {
		long idle = 0;
		while (true) {
			long left = patience.getAsLong() - idle;
			long start = System.nanoTime();
			Runnable task = nextTask(done, left);
			idle += System.nanoTime() - start;
			if (task == null) {
				return;
			}
			task.run();
		}
	}

	private @Nullable Runnable nextTask(BooleanSupplier done, long patience) throws IOException {
		long left = Math.min(patience, PROBE_NANOS);
		this.lock.lock();
		try {
			while (this.tasks.isEmpty() && !done.getAsBoolean()) {
				if (this.closed) {
					throw ended();
				}
				if (left <= 0) {
					return (patience > PROBE_NANOS) ? this::probe : null;
				}
				left = this.changed.awaitNanos(left);
			}
			return this.tasks.poll();
		}
		catch (InterruptedException ex) {
			throw interrupted();
		}
		finally {
			this.lock.unlock();
		}
	}

	/** Finds out whether the client has left. Any thread may do that. */
	public void probe() {
		boolean left;
		// That holds back new reads, and the container's reuse of the request
		this.lock.lock();
		try {
			left = !this.closed && this.client.hasLeft(this.reads > 0);
		}
		finally {
			this.lock.unlock();
		}
		if (left) {
			this.client.left();
		}
	}

	/**
	 * Fails a writer whose bytes go nowhere, so that no write can, once its client has
	 * left.
	 */
	public void requireClient() throws IOException {
		if (System.nanoTime() - this.lastProbe > PROBE_NANOS) {
			this.lastProbe = System.nanoTime();
			probe();
		}
		if (this.closed) {
			throw ended();
		}
	}

	public void wake() {
		locked(this.changed::signalAll);
	}

	/** Says that this thread takes tasks from now on, until it calls {@link #leave()}. */
	public void enter() {
		locked(() -> this.waiting.add(Thread.currentThread()));
	}

	/** Does the tasks that counted on this thread, and takes no more. */
	public void leave() {
		for (Runnable task = lastTask(); task != null; task = lastTask()) {
			task.run();
		}
	}

	private @Nullable Runnable lastTask() {
		this.lock.lock();
		try {
			Runnable task = (this.waiting.size() == 1) ? this.tasks.poll() : null;
			if (task == null) {
				this.waiting.remove(Thread.currentThread());
			}
			return task;
		}
		finally {
			this.lock.unlock();
		}
	}

	/** Does blocking work in the waiting thread, or in one of its own if none waits. */
	public <T> Mono<T> run(Callable<Mono<T>> work) {
		return Step.of(() -> isCurrent() ? call(work) : Mono.<Mono<T>>create((sink) -> {
			Runnable task = () -> sink.success(call(work));
			if (!offer(task) && !offerToShared(task)) {
				sink.success(elsewhere(() -> call(work)));
			}
		}).flatMap(Function.identity()));
	}

	/**
	 * Has the container's pool do that work while none waits, so that a thousand streams
	 * do not start a thread each. It must not block for the client then.
	 */
	public void share(@Nullable Executor threads) {
		this.shared = threads;
	}

	public boolean isShared() {
		return this.shared != null;
	}

	private boolean offerToShared(Runnable task) {
		Executor threads = this.shared;
		if (threads == null || this.closed) {
			return false;
		}
		try {
			threads.execute(task);
			return true;
		}
		catch (IllegalStateException | RejectedExecutionException ending) {
			return false;
		}
	}

	/**
	 * Reads from the client. That does not take up the waiting thread for another's sake,
	 * since a client may wait for the response before it sends more.
	 */
	public <T> Mono<T> read(Callable<Mono<T>> work) {
		Callable<Mono<T>> counted = () -> {
			locked(() -> this.reads++);
			try {
				return call(work);
			}
			finally {
				locked(() -> this.reads--);
				wake();
			}
		};
		return Step.of(() -> isCurrent() ? call(counted) : elsewhere(counted));
	}

	/**
	 * Writes to the client in a thread of its own, since the waiting one makes a body
	 * that others read too.
	 */
	public Mono<Void> writeAside(Callable<Mono<Void>> work) {
		return elsewhere(() -> {
			locked(() -> this.writer = Thread.currentThread());
			try {
				return call(work);
			}
			finally {
				locked(() -> this.writer = null);
				wake();
			}
		});
	}

	/**
	 * Waits for such a write, which would otherwise reach the response of another
	 * request. The container's own time-out ends it.
	 */
	public void awaitWrite() {
		locked(() -> {
			while (this.writer != null && !this.writer.equals(Thread.currentThread())) {
				this.changed.awaitUninterruptibly();
			}
		});
	}

	private <T> Mono<T> elsewhere(Callable<Mono<T>> work) {
		return this.request.get().pool().blocking(work).flatMap(Function.identity());
	}

	private <T> Mono<T> call(Callable<Mono<T>> work) {
		try {
			return this.closed ? Mono.error(ended()) : work.call();
		}
		catch (Exception ex) {
			return Mono.error(ex);
		}
	}

	private boolean offer(Runnable task) {
		this.lock.lock();
		try {
			this.changed.signalAll();
			return !this.waiting.isEmpty() && this.tasks.add(task);
		}
		finally {
			this.lock.unlock();
		}
	}

	private boolean isCurrent() {
		this.lock.lock();
		try {
			return this.waiting.contains(Thread.currentThread());
		}
		finally {
			this.lock.unlock();
		}
	}

	public boolean isClosed() {
		return this.closed;
	}

	/** Fails whoever waits, and all further work. */
	public void close() {
		close(() -> {
		});
	}

	/**
	 * Closes with a last piece of work.
	 * @param last runs unless it is closed already, so the container still has the
	 * request
	 */
	public void close(Runnable last) {
		locked(() -> {
			if (!this.closed) {
				this.closed = true;
				this.changed.signalAll();
				last.run();
			}
		});
	}

	/**
	 * Waits for the reads of other threads, which would otherwise take bytes of the
	 * connection's next request. The container's own time-out ends them.
	 */
	public void awaitReads() {
		locked(() -> {
			while (this.reads > 0) {
				this.changed.awaitUninterruptibly();
			}
		});
	}

	private void locked(Runnable work) {
		this.lock.lock();
		try {
			work.run();
		}
		finally {
			this.lock.unlock();
		}
	}

	private static IOException ended() {
		return new EOFException("The request has ended");
	}

	private static IOException interrupted() {
		Thread.currentThread().interrupt();
		return new InterruptedIOException("Interrupted while waiting for hooks and filters");
	}

	/** Whom the work is for. */
	public interface Client {

		/**
		 * Must not block.
		 * @param reading whether a read from the client is under way
		 */
		boolean hasLeft(boolean reading);

		/** Is told that it has, again and again until the request is closed. */
		void left();

	}

}
