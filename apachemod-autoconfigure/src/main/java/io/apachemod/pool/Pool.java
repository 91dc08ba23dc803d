package io.apachemod.pool;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Supplier;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * A lifetime. When a pool is cleared or destroyed, its subpools are destroyed, and then
 * its own cleanups run, newest first. A cleanup that throws is logged and does not stop
 * the others. Cleanups may run on an event loop, so they must not block.
 * <p>
 * A pool is safe to use from any thread. The request's pool is also in the Reactor
 * context, under {@code Pool.class}.
 */
public final class Pool {

	private static final Log logger = LogFactory.getLog(Pool.class);

	private static final LongAdder alive = new LongAdder();

	private @Nullable RegisteredCleanup newestSubpool;

	private @Nullable RegisteredCleanup newestCleanup;

	private @Nullable RegisteredCleanup newestProcess;

	private @Nullable Map<PoolKey<?>, Object> attributes;

	private @Nullable RegisteredCleanup entryInParent;

	private State state = State.ALIVE;

	private int running;

	private Pool() {
		alive.increment();
	}

	/** Returns how many pools there are in this JVM that have not been destroyed. */
	public static long countAlive() {
		return alive.sum();
	}

	/** Creates a pool with no parent, which its creator must {@link #destroy()}. */
	public static Pool create() {
		return new Pool();
	}

	/**
	 * Creates a pool that is destroyed with this one at the latest.
	 * @throws IllegalStateException if this pool is destroyed
	 */
	public synchronized Pool subpool() {
		requireAlive();
		Pool subpool = new Pool();
		this.newestSubpool = new RegisteredCleanup(subpool::destroy, this.newestSubpool);
		subpool.entryInParent = this.newestSubpool;
		return subpool;
	}

	/**
	 * Registers an action, or a resource to close, for the end of this pool.
	 * @throws IllegalStateException if this pool is destroyed; the action has then been
	 * run, so nothing leaks
	 */
	public Cleanup onEnd(AutoCloseable action) {
		synchronized (this) {
			if (isAlive()) {
				this.newestCleanup = new RegisteredCleanup(action, this.newestCleanup);
				return this.newestCleanup;
			}
		}
		close(action);
		throw destroyed();
	}

	/**
	 * Has a process killed, with its own children, once this pool's cleanups have run.
	 * @throws IllegalStateException if this pool is destroyed; the process is then killed
	 * too
	 */
	public Cleanup killOnEnd(Process process) {
		synchronized (this) {
			if (isAlive()) {
				this.newestProcess = new RegisteredCleanup(() -> BlockingWork.kill(process), this.newestProcess);
				return this.newestProcess;
			}
		}
		BlockingWork.kill(process);
		throw destroyed();
	}

	/**
	 * Runs work that may block for long, on a thread of its own, which the end of this
	 * pool interrupts. With 1000 such threads busy, it fails with a 503.
	 */
	public <T> Mono<T> blocking(Callable<@Nullable T> work) {
		return Mono.defer(() -> BlockingWork.run(work, this));
	}

	/**
	 * Returns an attribute of this very pool, or {@code null}. Cleanups can still read
	 * attributes.
	 */
	@SuppressWarnings("unchecked")
	public synchronized <T> @Nullable T get(PoolKey<T> key) {
		return (this.attributes != null) ? (T) this.attributes.get(key) : null;
	}

	/**
	 * Sets an attribute.
	 * @throws IllegalStateException if this pool is destroyed
	 */
	public synchronized <T> void set(PoolKey<T> key, T value) {
		Consumer<? super T> cleanup = key.cleanup();
		if (cleanup != null && get(key) != value) {
			onEnd(() -> cleanup.accept(value));
		}
		requireAlive();
		if (this.attributes == null) {
			this.attributes = new HashMap<>(4);
		}
		this.attributes.put(key, value);
	}

	/** Returns an attribute, which the factory makes on first use. */
	public synchronized <T> T computeIfAbsent(PoolKey<T> key, Supplier<? extends T> factory) {
		T value = get(key);
		if (value == null) {
			requireAlive();
			value = factory.get();
			set(key, value);
		}
		return value;
	}

	/**
	 * Does a piece of work during which this pool is not destroyed. A client can leave
	 * while another thread still uses what the pool would free; the end then waits for
	 * the work, without blocking anyone.
	 * @return the result of the work, or {@code null} if the pool is destroyed and the
	 * work was not done
	 */
	public <T> @Nullable T ifAlive(Supplier<T> work) {
		synchronized (this) {
			if (!isAlive()) {
				return null;
			}
			this.running++;
		}
		try {
			return work.get();
		}
		finally {
			leave();
		}
	}

	/** Tells whether this pool can still be used. */
	public synchronized boolean isAlive() {
		return this.state != State.DESTROYED;
	}

	/** Ends all that is in this pool, at once, and leaves the pool usable. */
	public void clear() {
		for (RegisteredCleanup entry = newest(); entry != null; entry = newest()) {
			entry.run();
		}
		synchronized (this) {
			this.attributes = null;
		}
	}

	/** Ends all that is in this pool, for good. Calling it again does nothing. */
	public void destroy() {
		synchronized (this) {
			if (!isAlive()) {
				return;
			}
			this.state = (this.running > 0) ? State.DESTROY_AFTER_WORK : State.DESTROYED;
			if (this.running > 0) {
				return;
			}
		}
		alive.decrement();
		clear();
		if (this.entryInParent != null) {
			this.entryInParent.cancel();
		}
	}

	private void leave() {
		synchronized (this) {
			if (--this.running > 0 || this.state != State.DESTROY_AFTER_WORK) {
				return;
			}
		}
		destroy();
	}

	private synchronized @Nullable RegisteredCleanup newest() {
		return (this.newestSubpool != null) ? this.newestSubpool
				: (this.newestCleanup != null) ? this.newestCleanup : this.newestProcess;
	}

	private void requireAlive() {
		if (!isAlive()) {
			throw destroyed();
		}
	}

	private static IllegalStateException destroyed() {
		return new IllegalStateException("The pool has been destroyed");
	}

	private static void close(AutoCloseable action) {
		try {
			action.close();
		}
		catch (Throwable ex) {
			logger.error("A pool cleanup failed", ex);
		}
	}

	private enum State {

		ALIVE, DESTROY_AFTER_WORK, DESTROYED

	}

	/**
	 * A node of a doubly linked list, so that a long-lived pool forgets in constant time.
	 */
	private final class RegisteredCleanup implements Cleanup {

		private @Nullable AutoCloseable action;

		private @Nullable RegisteredCleanup older;

		private @Nullable RegisteredCleanup newer;

		RegisteredCleanup(AutoCloseable action, @Nullable RegisteredCleanup older) {
			this.action = action;
			this.older = older;
			if (older != null) {
				older.newer = this;
			}
		}

		@Override
		public void run() {
			AutoCloseable taken = unlink();
			if (taken != null) {
				close(taken);
			}
		}

		@Override
		public void cancel() {
			unlink();
		}

		private @Nullable AutoCloseable unlink() {
			synchronized (Pool.this) {
				if (this.older != null) {
					this.older.newer = this.newer;
				}
				if (this.newer != null) {
					this.newer.older = this.older;
				}
				if (Pool.this.newestCleanup == this) {
					Pool.this.newestCleanup = this.older;
				}
				if (Pool.this.newestProcess == this) {
					Pool.this.newestProcess = this.older;
				}
				if (Pool.this.newestSubpool == this) {
					Pool.this.newestSubpool = this.older;
				}
				AutoCloseable taken = this.action;
				this.action = null;
				this.older = null;
				this.newer = null;
				return taken;
			}
		}

	}

}
