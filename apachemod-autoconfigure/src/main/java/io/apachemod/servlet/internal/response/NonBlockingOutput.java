package io.apachemod.servlet.internal.response;

import java.io.IOException;
import java.util.function.Function;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.WriteListener;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.Assert;

import io.apachemod.bucket.Brigade;

/**
 * Passes the brigades of an application that has set a {@link WriteListener}, one at a
 * time, and tells it when the last has gone.
 */
final class NonBlockingOutput implements WriteListener {

	private static final Log logger = LogFactory.getLog(NonBlockingOutput.class);

	private final WriteListener application;

	private final AsyncContext async;

	private final ResponseSender sender;

	private final Function<Brigade, Mono<Void>> filters;

	/** At most what was written between two looks at {@code isReady}. */
	private final Brigade queued = Brigade.of();

	private boolean passing;

	private boolean refused;

	private boolean failed;

	private boolean callbackDue = true;

	private boolean inCallback;

	private @Nullable Runnable whenIdle;

	/** The thread that the container is calling in, where the application may run too. */
	private volatile @Nullable Thread containerThread;

	NonBlockingOutput(WriteListener application, AsyncContext async, ResponseSender sender,
			Function<Brigade, Mono<Void>> filters) {
		this.async = async;
		this.application = application;
		this.sender = sender;
		this.filters = filters;
	}

	synchronized boolean isReady() {
		this.refused = this.passing;
		this.callbackDue |= this.passing;
		return !this.passing && !this.failed;
	}

	/** Keeps an application that does not wait from filling the memory. */
	synchronized void requireReady() {
		Assert.state(!this.passing || (!this.refused && this.queued.length() <= ResponseBody.LARGEST_WHOLE),
				"A non-blocking write must wait until isReady() is true");
	}

	/** Tells whether the container's callbacks are driving the body, or are about to. */
	synchronized boolean isBusy() {
		return this.passing || this.inCallback || this.callbackDue;
	}

	void pass(Brigade brigade) {
		synchronized (this) {
			if (this.passing) {
				this.queued.concat(brigade);
				return;
			}
			this.passing = true;
		}
		start(brigade);
	}

	private void start(Brigade brigade) {
		this.filters.apply(brigade).subscribe(null, (ex) -> inContainer(() -> failed(ex)), this::passed);
	}

	private void passed() {
		Brigade next;
		boolean awaited;
		synchronized (this) {
			next = this.queued.takeAll();
			this.passing = !next.isEmpty();
			awaited = this.callbackDue || this.whenIdle != null;
		}
		if (!next.isEmpty()) {
			start(next);
		}
		else if (awaited) {
			inContainer(this::notifyIdle);
		}
	}

	/** A filter may go on in an event loop, where the application must not run. */
	private void inContainer(Runnable work) {
		if (Thread.currentThread().equals(this.containerThread)) {
			work.run();
			return;
		}
		try {
			this.async.start(() -> asContainer(work));
		}
		catch (RuntimeException ex) {
			logger.debug("The request has ended before its response", ex);
		}
	}

	private void asContainer(Runnable work) {
		this.containerThread = Thread.currentThread();
		try {
			work.run();
		}
		finally {
			this.containerThread = null;
		}
	}

	private void failed(Throwable ex) {
		boolean first;
		synchronized (this) {
			first = !this.failed;
			this.failed = true;
			this.passing = false;
			this.queued.clear();
		}
		if (first) {
			this.application.onError(ex);
		}
		notifyIdle();
	}

	/** Runs an action once all has been passed, and calls the application no more. */
	void whenIdle(Runnable action) {
		synchronized (this) {
			this.whenIdle = action;
			this.callbackDue = false;
		}
		notifyIdle();
	}

	private void notifyIdle() {
		Runnable action;
		synchronized (this) {
			action = this.passing ? null : this.whenIdle;
			this.whenIdle = this.passing ? this.whenIdle : null;
		}
		if (action != null) {
			action.run();
			return;
		}
		while (beginCallback()) {
			try {
				this.application.onWritePossible();
			}
			catch (IOException | RuntimeException ex) {
				failed(ex);
			}
			finally {
				endCallback();
			}
		}
	}

	private synchronized boolean beginCallback() {
		if (this.passing || this.failed || this.inCallback || !this.callbackDue) {
			return false;
		}
		this.callbackDue = false;
		this.refused = false;
		this.inCallback = true;
		return true;
	}

	private synchronized void endCallback() {
		this.inCallback = false;
	}

	@Override
	public void onWritePossible() {
		asContainer(() -> {
			this.sender.proceed();
			notifyIdle();
		});
	}

	@Override
	public void onError(Throwable ex) {
		asContainer(() -> {
			this.sender.fail(ex);
			failed(ex);
		});
	}

}
