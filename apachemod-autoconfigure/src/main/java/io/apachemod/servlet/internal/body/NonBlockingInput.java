package io.apachemod.servlet.internal.body;

import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletRequest;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.util.context.Context;

import org.springframework.web.ErrorResponse;

import io.apachemod.request.Request;

/**
 * Pulls from the input filters for an application that has set a {@link ReadListener},
 * and calls it, in the container's threads and one call at a time.
 */
final class NonBlockingInput implements ReadListener {

	private static final Log logger = LogFactory.getLog(NonBlockingInput.class);

	private final ReadListener application;

	private final FilteredInputStream stream;

	private final RequestBodySource source;

	private final ServletRequest request;

	private final AsyncContext async;

	private final Context context;

	private final AtomicBoolean pulling = new AtomicBoolean();

	/** How many turns have been asked for, of which one thread takes all. */
	private final AtomicInteger turns = new AtomicInteger();

	private volatile boolean callbackDue = true;

	private volatile boolean ended;

	private volatile @Nullable Throwable failure;

	NonBlockingInput(ReadListener application, FilteredInputStream stream, RequestBodySource source,
			ServletRequest request, Context context) {
		this.application = application;
		this.stream = stream;
		this.source = source;
		this.request = request;
		this.async = request.getAsyncContext();
		this.context = context;
	}

	void start() throws IOException {
		boolean mayHold = this.source.hasBegun();
		this.source.stopBlocking(this);
		if (mayHold) {
			askForTurn();
		}
	}

	boolean isReady() {
		pull();
		if (this.stream.available() > 0) {
			return true;
		}
		this.callbackDue = true;
		if (!this.stream.needsMore() && !this.ended) {
			askForTurn();
		}
		return false;
	}

	private void pull() {
		if (this.failure == null && this.stream.needsMore() && this.pulling.compareAndSet(false, true)) {
			if (!this.stream.needsMore()) {
				this.pulling.set(false);
				return;
			}
			this.stream.pull().contextWrite(this.context).subscribe(null, (ex) -> {
				this.failure = ex;
				askForTurn();
			}, () -> {
				this.pulling.set(false);
				askForTurn();
			});
		}
	}

	/** A filter may answer in any thread, where the application must not run. */
	private void askForTurn() {
		if (this.turns.getAndIncrement() == 0) {
			try {
				this.async.start(this::takeTurns);
			}
			catch (RuntimeException ex) {
				logger.debug("The request has ended before its body", ex);
			}
		}
	}

	private void takeTurns() {
		for (int asked = this.turns.get(); asked > 0; asked = this.turns.addAndGet(-asked)) {
			try {
				takeTurn();
			}
			catch (IOException | RuntimeException ex) {
				fail(ex);
			}
		}
	}

	private void takeTurn() throws IOException {
		this.source.proceed();
		if (this.ended) {
			return;
		}
		Throwable failure = this.failure;
		if (failure != null) {
			fail(failure);
			return;
		}
		if (this.callbackDue) {
			pull();
			if (this.stream.available() > 0) {
				this.callbackDue = false;
				this.application.onDataAvailable();
			}
		}
		// One who stops at the last byte must still hear of the end
		pull();
		if (this.stream.isFinished()) {
			this.ended = true;
			this.application.onAllDataRead();
		}
	}

	/**
	 * As in a container, the request ends after this unless the application sees to it.
	 */
	private void fail(Throwable ex) {
		this.ended = true;
		try {
			this.context.get(Request.class)
				.status((ex instanceof ErrorResponse refusal) ? refusal.getStatusCode().value()
						: (ex == this.failure && ex instanceof IOException) ? 400 : 500);
			this.application.onError(ex);
			if (this.request.isAsyncStarted()) {
				this.async.complete();
			}
		}
		catch (RuntimeException again) {
			logger.debug("The request has ended before its body", again);
		}
	}

	@Override
	public void onDataAvailable() {
		if (this.turns.getAndIncrement() == 0) {
			takeTurns();
		}
	}

	@Override
	public void onAllDataRead() {
		onDataAvailable();
	}

	@Override
	public void onError(Throwable ex) {
		this.failure = ex;
		onDataAvailable();
	}

}
