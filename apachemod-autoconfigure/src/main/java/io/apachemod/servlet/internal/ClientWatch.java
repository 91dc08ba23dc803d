package io.apachemod.servlet.internal;

import java.io.IOException;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

import jakarta.servlet.http.HttpServletRequest;
import org.jspecify.annotations.Nullable;
import reactor.core.scheduler.Schedulers;

import io.apachemod.pool.Pool;

/**
 * Finds out that a client has left, and gives its request up unless a module wants it.
 */
final class ClientWatch {

	private static final long IDLE_PROBE_SECONDS = 2;

	private final ClientTransport transport;

	private volatile boolean abandoned;

	/** Hooks that go on though the container has ended the request. */
	private volatile @Nullable HandlerWait alone;

	ClientWatch(ClientTransport transport) {
		this.transport = transport;
	}

	boolean isAbandoned() {
		return this.abandoned;
	}

	/**
	 * Between dispatches no thread waits, and a stream may have nothing to write. Until
	 * the response begins, it is left to the request's time-out, if there is one.
	 */
	void betweenDispatches() {
		Pool pool = this.transport.cycle().request().pool();
		HttpServletRequest request = this.transport.server.request();
		long timeOut = System.nanoTime()
				+ TimeUnit.MILLISECONDS.toNanos(request.isAsyncStarted() ? request.getAsyncContext().getTimeout() : 0);
		Runnable probe = () -> {
			if (this.transport.isCommitted() || this.abandoned || System.nanoTime() - timeOut > 0) {
				pool.blocking(Executors.callable(this::probe)).onErrorComplete().subscribe();
			}
		};
		pool.ifAlive(() -> pool.onEnd(Schedulers.parallel()
			.schedulePeriodically(probe, IDLE_PROBE_SECONDS, IDLE_PROBE_SECONDS, TimeUnit.SECONDS)::dispose));
	}

	private void probe() {
		HandlerWait alone = this.alone;
		if (alone != null) {
			if (!this.transport.cycle().goesOnWithoutClient()) {
				alone.cancel();
			}
		}
		else if (this.abandoned) {
			// After an error, Tomcat may reuse a request with no word of its end
			this.transport.close();
		}
		else {
			this.transport.thread.probe();
		}
	}

	boolean hasLeft(boolean reading) {
		ApplicationCall call = this.transport.call();
		boolean asyncServlet = this.transport.isSuspended() && (call == null || call.lateHooks() == null);
		boolean onlyReader = !reading && !asyncServlet && (call == null || !call.mayReadBody());
		return this.transport.sender.hasLostClient() || this.transport.server.hasClientLeft(onlyReader);
	}

	void left() {
		// No dispatch can end a recycled request, so there is nothing to wait for
		if (!this.transport.server.isRecycled() && this.transport.cycle().goesOnWithoutClient()) {
			return;
		}
		this.abandoned = true;
		this.transport.thread.close(() -> {
			if (this.transport.isSuspended()) {
				this.transport.server.failAsync();
			}
		});
	}

	/** Returns the hooks that need neither a dispatch nor the client, and are wanted. */
	@Nullable HandlerWait wantedHooks() {
		ApplicationCall call = this.transport.call();
		HandlerWait late = (call != null) ? call.lateHooks() : null;
		return (late != null && !this.transport.isOpen() && this.transport.cycle().goesOnWithoutClient()) ? late : null;
	}

	/** Lets such hooks finish, as when they fill the cache, before the cycle ends. */
	void afterWantedHooks(IOException cause, Runnable end) {
		HandlerWait wanted = wantedHooks();
		if (wanted == null) {
			end.run();
			return;
		}
		this.alone = wanted;
		this.transport.sender.fail(cause);
		wanted.whenDone(end);
	}

}
