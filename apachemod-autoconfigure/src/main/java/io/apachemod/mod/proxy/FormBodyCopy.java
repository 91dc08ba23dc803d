package io.apachemod.mod.proxy;

import java.io.ByteArrayOutputStream;
import java.util.concurrent.atomic.AtomicLong;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.util.Assert;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeReader;
import io.apachemod.bucket.Bucket;
import io.apachemod.filter.InputFilter;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;

/**
 * Keeps a form that is read before the proxy's turn, as by Spring Security's CSRF check,
 * so that the upstream still gets it. One that nobody reads is streamed.
 */
final class FormBodyCopy implements InputFilter {

	static final String FILTER = "PROXY_FORM";

	private static final PoolKey<FormBodyCopy> KEY = PoolKey.of("copy of the form for the upstream");

	private static final int LARGEST = 8 * 1024 * 1024;

	/** The engine removes the header wherever an input filter runs. */
	private final long declaredLength;

	private @Nullable ByteArrayOutputStream copy = new ByteArrayOutputStream();

	private boolean whole;

	/** Bytes that have passed here, less those that the proxy has got. */
	private final AtomicLong missing = new AtomicLong();

	FormBodyCopy(Request request) {
		this.declaredLength = request.headersIn().declaredLength();
		request.pool().set(KEY, this);
	}

	static void place(Request request) {
		// With no length to miss, a chunked body that was read would arrive as an empty
		// one
		if ((request.headersIn().mediaType().equals(MediaType.APPLICATION_FORM_URLENCODED_VALUE)
				|| request.headersIn().containsHeader(HttpHeaders.TRANSFER_ENCODING))
				&& !request.inputFilters().names().contains(FILTER)) {
			request.inputFilters().add(FILTER);
		}
	}

	@Override
	public Mono<Brigade> read(BrigadeReader upstream) {
		return upstream.read().doOnNext(this::keep);
	}

	private synchronized void keep(Brigade piece) {
		this.missing.addAndGet(piece.length());
		if (this.copy == null || this.copy.size() + piece.length() > LARGEST) {
			this.copy = null;
			return;
		}
		this.copy.writeBytes(piece.flatten());
		this.whole = piece.hasEos();
	}

	/** Returns the body to send, and ends the copying. */
	static Body bodyOf(Request request) {
		FormBodyCopy form = request.pool().get(KEY);
		Body own = new Body(request.input(), request.headersIn().declaredLength());
		if (form == null) {
			return own;
		}
		Body copied = form.finish(request.input());
		// A filter nearer to the handler has made another body of it
		return (request.inputFilters().names().indexOf(FILTER) == 0) ? copied : own;
	}

	private synchronized Body finish(BrigadeReader unread) {
		byte[] bytes = (this.copy != null && this.whole) ? this.copy.toByteArray() : null;
		this.copy = null;
		return (bytes == null)
				? new Body(new BrigadeReader(() -> unread.read().doOnNext(this::requireAll)), this.declaredLength)
				: new Body(new BrigadeReader(() -> Mono.just(Brigade.of(Bucket.of(bytes), Bucket.eos()))),
						bytes.length);
	}

	/** With no length, the upstream could not tell the rest of a body from all of it. */
	private void requireAll(Brigade piece) {
		Assert.state(this.missing.addAndGet(-piece.length()) <= 0 || !piece.hasEos(),
				"A part of the request body is missing. Has a hook or a web filter read from it?");
	}

	/**
	 * A request's body.
	 *
	 * @param length negative where it is unknown
	 */
	record Body(BrigadeReader reader, long length) {
	}

}
