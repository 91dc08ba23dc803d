package io.apachemod.servlet.internal.response;

import java.io.IOException;
import java.util.function.Function;

import jakarta.servlet.WriteListener;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.Assert;

import io.apachemod.bucket.Brigade;

/**
 * Passes the brigades of an application that has set a {@link WriteListener}, one at a
 * time, and tells it when the last has gone.
 */
final class NonBlockingOutput implements WriteListener {

	private final WriteListener application;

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

	NonBlockingOutput(WriteListener application, ResponseSender sender, Function<Brigade, Mono<Void>> filters) {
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
		this.filters.apply(brigade).subscribe(null, this::failed, this::passed);
	}

	private void passed() {
		Brigade next;
		synchronized (this) {
			next = this.queued.takeAll();
			this.passing = !next.isEmpty();
		}
		if (next.isEmpty()) {
			notifyIdle();
		}
		else {
			start(next);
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
		this.sender.proceed();
		notifyIdle();
	}

	@Override
	public void onError(Throwable ex) {
		this.sender.fail(ex);
		failed(ex);
	}

}
