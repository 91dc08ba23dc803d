package io.apachemod.mod.cache.internal.delivery;

import java.io.EOFException;
import java.time.Duration;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.FileBucket;
import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.arrival.ArrivingBody;
import io.apachemod.request.Request;
import io.apachemod.support.internal.response.BodyNotWantedException;

/** Answers one request from a body that is still arriving: whole, in ranges, or not. */
public final class ArrivingDelivery {

	/**
	 * Most bodies are over by then. Their first client, if it wants less than all, learns
	 * the length, and keeps a container's connection.
	 */
	private static final Duration GRACE = Duration.ofMillis(100);

	private static final String FROM_THE_START = "bytes=0-";

	private final Request request;

	private final ArrivingBody.Reader reader;

	private final BodyPump pump;

	private final long declared;

	private final boolean joined;

	private boolean givenUp;

	private volatile boolean early;

	/**
	 * @param declared the length that the handler has declared, if any
	 * @param joined whether the body is the answer to another's request
	 */
	public ArrivingDelivery(Request request, ArrivingBody.Reader reader, long declared, boolean joined) {
		this.request = request;
		this.reader = reader;
		this.declared = declared;
		this.joined = joined;
		this.pump = new BodyPump(reader, joined);
	}

	BodyPump pump() {
		return this.pump;
	}

	/**
	 * Sends the body under the headers that the request has.
	 * @param selection {@code null} if the client is to get the response as it is
	 * @param unanswerable is run if ranges are wanted of a body whose length stays open
	 */
	public Mono<Void> send(@Nullable Selection selection, Runnable unanswerable, BrigadeSink sink) {
		Duration wait = (selection != null) ? waitForEnd(selection) : Duration.ZERO;
		Mono<Void> answer = Mono
			.defer(() -> (selection != null) ? answer(selection, unanswerable, sink) : this.pump.passWhole(sink));
		return (wait.isZero() ? answer : this.reader.body().settled().timeout(wait, Mono.empty()).then(answer))
			.doOnTerminate(this.reader::close)
			.doOnCancel(this.reader::close);
	}

	private Duration waitForEnd(Selection selection) {
		boolean ranges = selection.isOfRanges(this.request);
		boolean all = FROM_THE_START.equals(this.request.headersIn().getFirst(HttpHeaders.RANGE));
		if (ranges && this.declared == Bucket.UNKNOWN_LENGTH) {
			return all ? GRACE : this.request.config().get(CacheSettings.LOCK_MAX_AGE);
		}
		boolean less = (ranges && !all) || isHead() || selection.isNotModified(this.request);
		return (less && !this.joined) ? GRACE : Duration.ZERO;
	}

	private boolean isHead() {
		return this.request.method().equals(HttpMethod.HEAD);
	}

	/** Leaves status and headers alone from now on, as they may be an error page's. */
	synchronized void giveUp() {
		this.givenUp = true;
	}

	private synchronized Mono<Void> answer(Selection selection, Runnable unanswerable, BrigadeSink sink) {
		if (this.givenUp) {
			return Mono.error(new EOFException("The handler has failed"));
		}
		long length = (this.declared != Bucket.UNKNOWN_LENGTH) ? this.declared : this.reader.body().knownLength();
		if (selection.isNotModified(this.request)) {
			return headersOnly(selection.from(null, this.request).add(Bucket.eos()), sink);
		}
		if (length == Bucket.UNKNOWN_LENGTH) {
			if (selection.isOfRanges(this.request)) {
				unanswerable.run();
			}
			// A FLUSH tells the filters that the length is open
			return isHead() ? headersOnly(Brigade.of(Bucket.flush()), sink) : this.pump.passWhole(sink);
		}
		Brigade places = selection.placesIn(length, this.request);
		if (isHead() || places.isEmpty()) {
			return headersOnly(Brigade.of(Bucket.eos()), sink);
		}
		if (this.request.status() != 206) {
			return this.pump.passWhole(sink);
		}
		if (!(places.last() instanceof FileBucket last && last.position() + last.length() == length)) {
			noteIfEarly();
		}
		return this.pump.passPlaces(places, sink);
	}

	private Mono<Void> headersOnly(Brigade end, BrigadeSink sink) {
		noteIfEarly();
		return Mono.defer(() -> sink.pass(end)).onErrorComplete(BodyNotWantedException.class);
	}

	private void noteIfEarly() {
		this.early = this.reader.body().knownLength() == Bucket.UNKNOWN_LENGTH;
	}

	/** Tells whether the answer may end before the body has. */
	boolean isEarly() {
		return this.early;
	}

}
