package io.apachemod.servlet.internal;

import java.io.IOException;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;

import org.springframework.util.Assert;

import io.apachemod.support.internal.response.SharedBody;

/**
 * Keeps the loss of its client from an asynchronous servlet whose response a module still
 * wants, since Spring would refuse every further write. Jetty can be kept from acting on
 * it. Tomcat ends the request once it has told the listeners, so the first of them waits
 * for the servlet.
 */
final class AsyncClientLoss implements AsyncListener {

	/** Each wait takes a thread from the container's pool. */
	private static final Semaphore room = new Semaphore(16);

	private static final long ROUND_MILLIS = 100;

	private final ServletTransport transport;

	private final ApplicationCall call;

	private final long start = System.nanoTime();

	/** The servlet's dispatch or completion, for the thread that waits. */
	private final BlockingQueue<Runnable> last = new LinkedBlockingQueue<>(1);

	private boolean waiting;

	private boolean handedBack;

	private volatile boolean hidden;

	AsyncClientLoss(ServletTransport transport, ApplicationCall call) {
		this.transport = transport;
		this.call = call;
	}

	/** Takes note of the loss, and tells whether the servlet is to go on. */
	boolean outlasts(IOException loss) {
		this.transport.sender.fail(loss);
		return this.transport.cycle().goesOnWithoutClient();
	}

	/** Tells whether the servlet's listeners are not to hear of the present error. */
	boolean isHidden() {
		return this.hidden;
	}

	/** Dispatches or completes the request, in the thread that has it. */
	void handBack(Runnable action) {
		synchronized (this) {
			this.handedBack = true;
			if (this.waiting) {
				Assert.state(this.last.offer(action), "The request has been dispatched or completed already");
				return;
			}
		}
		action.run();
	}

	@Override
	public void onError(AsyncEvent event) {
		if (!(event.getThrowable() instanceof IOException loss)) {
			return;
		}
		if (this.call.lateHooks() != null) {
			this.transport.server.omitErrorPageIfCommitted();
			return;
		}
		if (hasLostClient() && outlasts(loss) && room.tryAcquire()) {
			try {
				this.hidden = awaitServlet(event.getAsyncContext().getTimeout());
			}
			finally {
				room.release();
			}
		}
		SharedBody shared = SharedBody.of(this.transport.cycle().request());
		if (!this.hidden && shared != null) {
			shared.givenUp();
		}
	}

	private boolean hasLostClient() {
		// The container may be quicker than the thread whose write has failed
		this.transport.thread.awaitWrite();
		return this.transport.hasLeft(true);
	}

	/** Tells whether the servlet has come to its end. */
	private boolean awaitServlet(long timeoutMillis) {
		synchronized (this) {
			if (this.handedBack) {
				return true;
			}
			this.waiting = true;
		}
		Runnable action = null;
		try {
			while (action == null && this.transport.cycle().goesOnWithoutClient() && !isOverdue(timeoutMillis)) {
				action = this.last.poll(ROUND_MILLIS, TimeUnit.MILLISECONDS);
			}
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
		}
		synchronized (this) {
			this.waiting = false;
			action = (action != null) ? action : this.last.poll();
		}
		if (action != null) {
			action.run();
		}
		return action != null;
	}

	private boolean isOverdue(long timeoutMillis) {
		return timeoutMillis > 0 && System.nanoTime() - this.start > TimeUnit.MILLISECONDS.toNanos(timeoutMillis);
	}

	@Override
	public void onTimeout(AsyncEvent event) {
	}

	@Override
	public void onStartAsync(AsyncEvent event) {
	}

	@Override
	public void onComplete(AsyncEvent event) {
	}

}
