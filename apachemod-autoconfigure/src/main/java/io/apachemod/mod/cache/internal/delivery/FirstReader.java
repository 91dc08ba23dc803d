package io.apachemod.mod.cache.internal.delivery;

import java.io.IOException;
import java.util.Objects;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.util.context.ContextView;

import org.springframework.http.HttpStatus;
import org.springframework.http.HttpStatusCode;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.ErrorBucket;
import io.apachemod.mod.cache.internal.arrival.ArrivingBody;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;
import io.apachemod.support.internal.response.BodyNotWantedException;

/**
 * Puts the handler's body into an {@link ArrivingBody}, and has the request's own client
 * read it from there like any other.
 */
public final class FirstReader {

	/** A large brigade is copied in steps, so that it is never in memory twice. */
	private static final int LARGEST_WRITE = 128 * 1024;

	private static final int MOST_MARKERS = 1024;

	private final Request request;

	private final ArrivingBody body;

	private final ArrivingBody.Reader reader;

	private final ArrivingDelivery delivery;

	private final Function<BrigadeSink, Mono<Void>> send;

	private final Sinks.Empty<Void> sent = Sinks.empty();

	private boolean begun;

	private long written;

	/**
	 * @param selection {@code null} if the client is to get the response as it is
	 * @param widened the request that the handler got
	 */
	FirstReader(Request request, ArrivingBody body, long length, @Nullable Selection selection,
			UnconditionalGet widened) {
		this.request = request;
		this.body = body;
		this.reader = Objects.requireNonNull(body.join());
		this.delivery = new ArrivingDelivery(request, this.reader, length, false);
		this.send = (next) -> this.delivery.send(selection, () -> {
			if (widened.isForUpstream() && !body.isOpen() && body.readerCount() == 1) {
				throw widened.askAgain();
			}
		}, next);
		request.pool().onEnd(this.reader::close);
	}

	/** Keeps a marker that is to go ahead of the body. */
	public void putFirst(Bucket marker) {
		this.delivery.pump().mark(0, marker);
	}

	/** Splits a brigade that is in memory into those that {@link #write} takes. */
	public static Mono<Void> inSteps(Brigade part, BrigadeSink step) {
		return Mono.defer(() -> step.pass((part.length() > LARGEST_WRITE) ? part.take(LARGEST_WRITE) : part.takeAll()))
			.repeat(() -> !part.isEmpty())
			.then();
	}

	/**
	 * Takes the next part, and completes when there is room for more. After the last, it
	 * completes when the client has had its answer.
	 */
	public Mono<Void> write(Brigade part, BrigadeSink next) {
		if (part.find(ErrorBucket.class::isInstance) instanceof ErrorBucket error) {
			part.clear();
			return Mono.error(new ResponseStatusException(HttpStatusCode.valueOf(error.status())));
		}
		return Mono.deferContextual((context) -> {
			boolean last = part.hasEos();
			keepMarkers(part);
			this.body.write(part);
			part.clear();
			if (!this.begun) {
				this.begun = true;
				begin(next, context);
			}
			return last ? this.sent.asMono() : this.body.room();
		});
	}

	private void keepMarkers(Brigade part) {
		for (Bucket bucket : part) {
			this.written += bucket.length();
			if (bucket.isMetadata() && !bucket.isEos() && !isOver()) {
				bucket.remove();
				if (this.delivery.pump().mark(this.written, bucket) > MOST_MARKERS) {
					this.reader.dismiss(new IOException("Too many markers wait for a client that does not read"));
				}
			}
		}
	}

	private void begin(BrigadeSink next, ContextView context) {
		Disposable sending = this.send.apply(next)
			.doOnSuccess((done) -> this.sent.tryEmitEmpty())
			.doOnError(this.sent::tryEmitError)
			.onErrorComplete()
			.contextWrite(context)
			.subscribe();
		Pool pool = this.request.pool();
		if (pool.ifAlive(() -> pool.onEnd(sending::dispose)) == null) {
			sending.dispose();
		}
	}

	/** Tells whether the client takes no more: it has its answer, or is gone. */
	public boolean isOver() {
		return this.reader.isClosed();
	}

	public boolean isAnsweredEarly() {
		return this.delivery.isEarly();
	}

	/** Fails with what tells the handler to stop, once the client {@link #isOver}. */
	public Mono<Void> stopHandler() {
		return this.sent.asMono().then(Mono.error(BodyNotWantedException::byCache));
	}

	/** Tells whether any other client reads the body. */
	public boolean hasCompany() {
		return this.body.readerCount() > (isOver() ? 0 : 1);
	}

	/** Ends a body that has not arrived whole, for all its readers. */
	public void breakOff() {
		if (this.body.isArriving()) {
			this.delivery.giveUp();
			this.body.fail(new ResponseStatusException(HttpStatus.BAD_GATEWAY,
					"The response that this request shared with another has failed"));
		}
	}

}
