package io.apachemod.engine.internal.chain;

import java.time.Clock;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatusCode;
import org.springframework.util.Assert;
import org.springframework.web.ErrorResponse;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.ErrorBucket;
import io.apachemod.bucket.internal.Step;
import io.apachemod.config.internal.files.OpenedFile;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.response.BodyNotWantedException;

/**
 * The end of the output chain: makes the headers agree with the body, and hands both to
 * the web server.
 */
public final class CoreOutputFilter implements BrigadeSink {

	private final Request request;

	private final Transport transport;

	private final Clock clock;

	/** The file that the handler sends, if it was opened while it was looked at. */
	private final Supplier<@Nullable OpenedFile> openedFile;

	private @Nullable ContentLengthCheck length;

	private volatile long bytesSent;

	private boolean ended;

	private boolean failed;

	private final ResponseAttempt attempt;

	public CoreOutputFilter(Request request, Transport transport, ResponseAttempt attempt, Clock clock,
			Supplier<@Nullable OpenedFile> openedFile) {
		this.clock = clock;
		this.openedFile = openedFile;
		this.attempt = attempt;
		this.request = request;
		this.transport = transport;
	}

	boolean wantsBody() {
		return statusHasBody() && !HttpMethod.HEAD.equals(this.transport.head().method());
	}

	boolean statusHasBody() {
		int status = this.request.status();
		return status >= 200 && status != 204 && status != 304;
	}

	/**
	 * The stream of a 204 may be the very work that was asked for, such as deleting its
	 * items, so it runs on though nothing of it is sent.
	 */
	public static boolean worksOnAfterAnswer(Request request) {
		return request.status() == 204 && !HttpMethod.GET.equals(request.method())
				&& !HttpMethod.HEAD.equals(request.method());
	}

	boolean hasEnded() {
		return this.ended;
	}

	boolean hasFailed() {
		return this.failed;
	}

	long bytesSent() {
		return this.bytesSent;
	}

	@Override
	public Mono<Void> pass(Brigade brigade) {
		return Step.reporting(this.attempt.step(() -> accept(brigade)), (ex) -> this.failed = true);
	}

	private Mono<Void> accept(Brigade brigade) {
		if (!this.request.pool().isAlive()) {
			return OutputChain.requestEnded();
		}
		boolean afterEos = this.ended;
		for (Bucket bucket : brigade) {
			if (bucket instanceof ErrorBucket error) {
				throw new ResponseStatusException(HttpStatusCode.valueOf(error.status()));
			}
			Assert.state(!afterEos || bucket.length() == 0, "Data was passed after EOS");
			if (afterEos || (bucket.length() == 0 && !bucket.isEos() && !bucket.isFlush())) {
				bucket.remove();
			}
			afterEos |= bucket.isEos();
		}
		if (brigade.isEmpty()) {
			return Mono.empty();
		}
		if (!wantsBody()) {
			return sendHeadersOnly(brigade);
		}
		OpenedFile opened = this.openedFile.get();
		if (opened != null) {
			opened.standIn(brigade);
		}
		if (this.length == null && brigade.hasEos() && this.transport.expectsTrailers()
				&& this.request.headersOut().declaredLength() < 0) {
			return sendAsStream(brigade);
		}
		// A source is read before the headers leave, so that its failure can still be
		// answered with a page
		if (!brigade.isInMemory()
				&& !(this.length == null && brigade.hasEos() && this.transport.sendsAsFile(brigade))) {
			declareIfWhole(brigade);
			return brigade.drain(this);
		}
		if (this.length == null) {
			declareIfWhole(brigade);
			finishHeaders();
			this.length = new ContentLengthCheck(this.request.headersOut().declaredLength(), "The output filters");
		}
		this.length.count(brigade);
		this.ended = brigade.hasEos();
		long sent = this.bytesSent;
		this.bytesSent = sent + brigade.length();
		return this.transport.send(brigade);
	}

	/** Trailers can follow only a body that has no length. */
	private Mono<Void> sendAsStream(Brigade whole) {
		Brigade data = whole.takeBefore(Objects.requireNonNull(whole.last())).add(Bucket.flush());
		return Step.inTurn(pass(data), () -> pass(whole));
	}

	private Mono<Void> sendHeadersOnly(Brigade brigade) {
		boolean whole = brigade.hasEos();
		if (brigade.length() != 0) {
			declareIfWhole(brigade);
		}
		finishHeaders();
		// Neither the answer nor the client's next request waits for such a handler
		boolean worksOn = !whole && worksOnAfterAnswer(this.request);
		if (worksOn && this.request.protocol().startsWith("HTTP/1")) {
			this.request.headersOut().setConnection("close");
		}
		brigade.clear();
		this.ended = true;
		Supplier<Mono<Void>> end = () -> this.transport.send(Brigade.of(Bucket.eos()));
		Mono<Void> sent = worksOn ? Step.inTurn(this.transport.send(Brigade.of(Bucket.flush())), end) : end.get();
		return whole ? sent : sent.then(Mono.error(BodyNotWantedException::new));
	}

	private void declareIfWhole(Brigade brigade) {
		if (this.length == null && brigade.hasEos() && brigade.length() != Bucket.UNKNOWN_LENGTH
				&& !(brigade.length() == 0 && mayBeUpgraded())) {
			this.request.headersOut().setContentLength(brigade.length());
			this.request.headersOut().unset(HttpHeaders.TRANSFER_ENCODING);
		}
	}

	/** The status of a handshake is still 200 here, as the server sets the 101 later. */
	private boolean mayBeUpgraded() {
		return this.request.status() == 200 && (this.request.headersIn().containsHeader(HttpHeaders.UPGRADE)
				|| this.transport.head().method().matches("CONNECT"));
	}

	private void finishHeaders() {
		Table headers = this.request.headersOut();
		this.request.errHeadersOut()
			.forEach((name, values) -> headers.put(name,
					Stream.concat(values.stream(), headers.getOrEmpty(name).stream()).collect(Collectors.toList())));
		if (this.request.env().containsHeader("nokeepalive") && this.request.protocol().startsWith("HTTP/1")
				&& !headers.containsHeader(HttpHeaders.UPGRADE)) {
			headers.setConnection("close");
		}
		if (this.request.env().containsHeader("force-no-vary")) {
			headers.unset(HttpHeaders.VARY);
		}
		// Boot's error page leaves out the Allow that Spring's exception has
		if (this.request.status() == 405 && !this.request.allowedMethods().isEmpty()
				&& !headers.containsHeader(HttpHeaders.ALLOW)
				&& this.request.error() instanceof ErrorResponse refusal) {
			headers.setAllow(refusal.getHeaders().getAllow());
		}
		if (headers.containsHeader(HttpHeaders.ALLOW)) {
			this.request.allowedMethods().forEach((method) -> headers.merge(HttpHeaders.ALLOW, method.name()));
		}
		if (this.request.main() == null && !headers.containsHeader(HttpHeaders.DATE)) {
			headers.setInstant(HttpHeaders.DATE, this.clock.instant());
		}
		if (!statusHasBody()) {
			headers.unset(HttpHeaders.CONTENT_LENGTH);
			headers.unset(HttpHeaders.TRANSFER_ENCODING);
		}
		if (this.request.status() == 304) {
			headers.unset(HttpHeaders.CONTENT_TYPE);
			headers.unset(HttpHeaders.CONTENT_ENCODING);
			headers.unset(HttpHeaders.CONTENT_LANGUAGE);
		}
	}

}
