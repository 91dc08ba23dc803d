package io.apachemod.mod.proxy;

import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ConnectTimeoutException;
import io.netty.handler.ssl.SslHandshakeTimeoutException;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.util.Assert;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.ObservationScope;

/** One request to an upstream, and the way of its response to the client. */
final class UpstreamExchange {

	private static final Log logger = LogFactory.getLog(UpstreamExchange.class);

	/** Reactor Netty asks for buffers by number, so their size bounds the memory. */
	private static final int LARGEST_PIECE = 16 * 1024;

	private final Request request;

	private final UpstreamUrl target;

	private volatile FormBodyCopy.Body body;

	private final Duration timeout;

	private final IdleTimeout idleTimeout;

	/** The piece that completes a body; it waits until the connection is given back. */
	private final Brigade last = Brigade.of();

	private int status;

	private Table headers = new Table();

	private long missing;

	private volatile boolean begun;

	/** What failed on the client's side, and so is not the upstream's fault. */
	private volatile @Nullable Throwable ownFailure;

	UpstreamExchange(Request request, UpstreamUrl target) {
		this.request = request;
		this.target = target;
		this.body = FormBodyCopy.bodyOf(request);
		this.timeout = ProxyMapping.time(request, ProxyMapping.TIMEOUT, request.config().get(ProxySettings.TIMEOUT));
		this.idleTimeout = new IdleTimeout(this.timeout);
	}

	Mono<Outcome> run(UpstreamClient client) {
		Mono<Void> exchange = bodyLength().flatMap((length) -> call(client, length))
			.then(Mono.defer(() -> pass(this.last.add(Bucket.eos()))));
		return Mono.firstWithSignal(exchange, this.idleTimeout.alarm())
			.thenReturn(Outcome.OK)
			.onErrorResume(this::fail);
	}

	/** Returns -1 for a body of unknown length. */
	private Mono<Long> bodyLength() {
		// An error document is fetched without the body of the request that failed
		if (this.request.prev() != null && this.request.status() != 200) {
			return Mono.just(0L);
		}
		long declared = this.body.length();
		if (declared < 0 && ProxyEnvVariables.needsLength(this.request)) {
			return onClient(ProxyEnvVariables.measure(this.body.reader())).map((whole) -> {
				this.body = (whole.length() > 0) ? whole : this.body;
				return whole.length();
			});
		}
		return (declared >= 0) ? Mono.just(declared)
				: onClient(this.body.reader().peek(1)).map((start) -> (start.length() > 0) ? -1L : 0L);
	}

	private Mono<Void> call(UpstreamClient client, long length) {
		Table sent = ProxyHeaders.forUpstream(this.request, this.target);
		ProxyEnvVariables.addHeaders(this.request, sent);
		if (length < 0) {
			sent.set(HttpHeaders.TRANSFER_ENCODING, "chunked");
		}
		else if (length == this.body.length()) {
			sent.setContentLength(length);
		}
		Duration connectionTimeout = ProxyMapping.time(this.request, ProxyMapping.CONNECTION_TIMEOUT, this.timeout);
		this.idleTimeout.allow(connectionTimeout.minus(this.timeout));
		return client.request(this.request.method().name(), this.target, connectionTimeout).send((head, outbound) -> {
			this.idleTimeout.moved();
			// Reactor's client has put in a User-Agent and an Accept of its own
			head.requestHeaders().clear();
			sent.forEach(head.requestHeaders()::add);
			if (ProxyEnvVariables.closesConnection(this.request)) {
				outbound.withConnection((connection) -> connection.markPersistent(false));
			}
			// send(..) would look ahead into the body of a GET, to choose its framing
			return (length == 0) ? outbound : outbound.sendObject(upload(length));
		}).response((response, content) -> {
			this.idleTimeout.moved();
			this.status = response.status().code();
			this.headers = ProxyHeaders.fromUpstream(this.request, response.responseHeaders());
			this.missing = this.headers.declaredLength();
			// An upload that fails completes the content too, but brings no trailers
			Future<?> end = response.trailerHeaders().toFuture();
			return content.asByteArray()
				.concatMap(this::relay, 0)
				.then(Mono.fromRunnable(() -> Assert.state(end.isDone(), "The upload failed in mid-response")));
		}).then();
	}

	private Flux<ByteBuf> upload(long length) {
		AtomicLong read = new AtomicLong();
		Mono<Brigade> next = onClient(this.body.reader().read(LARGEST_PIECE).doOnNext((piece) -> {
			// The upstream would take what is over for a request of its own
			long total = read.addAndGet(piece.length());
			Assert.state(length < 0 || (piece.hasEos() ? total == length : total <= length),
					"The request body does not have its Content-Length. Has a hook or a web filter read from it?");
		}));
		// Shared, a read ends with its bytes, and does not wait for the upstream
		return Mono.defer(next::share)
			.repeat()
			.takeUntil(Brigade::hasEos)
			.filter((piece) -> piece.length() > 0)
			.map((piece) -> {
				ByteBuf bytes = Unpooled.wrappedBuffer(piece.flatten());
				piece.clear();
				return bytes;
			});
	}

	private Mono<Void> relay(byte[] bytes) {
		if (bytes.length == 0) {
			// The upstream has paused, so no filter may hold back what has come
			return pass(Brigade.of(Bucket.flush()));
		}
		this.missing -= bytes.length;
		if (this.missing == 0) {
			this.last.add(Bucket.of(bytes));
			return Mono.empty();
		}
		return pass(Brigade.of(Bucket.of(bytes)));
	}

	/** Until the first pass the response is untouched, and can still become a 502. */
	private Mono<Void> pass(Brigade brigade) {
		if (!this.begun) {
			this.begun = true;
			this.request.status(this.status);
			ProxyHeaders.addTo(this.request.headersOut(), this.headers);
		}
		return onClient(this.request.output().pass(brigade));
	}

	private <T> Mono<T> onClient(Mono<T> work) {
		return this.idleTimeout.onClient(work).doOnError((ex) -> this.ownFailure = ex);
	}

	private Mono<Outcome> fail(Throwable ex) {
		Throwable own = this.ownFailure;
		if (own != null) {
			return Mono.error(own);
		}
		boolean silent = ex instanceof TimeoutException || ex instanceof ConnectTimeoutException
				|| ex instanceof SslHandshakeTimeoutException;
		int status = (ex instanceof ResponseStatusException stalled) ? stalled.getStatusCode().value()
				: silent ? 504 : 502;
		if (status >= 500) {
			ObservationScope.run(this.request, () -> logger.warn(this.target.origin() + " failed to answer "
					+ this.request + ": " + Escapes.escape(ex.toString(), Character::isISOControl)));
		}
		// Where bytes have left, the engine breaks the connection
		return this.begun ? Mono.error(new ResponseStatusException(HttpStatusCode.valueOf(status)))
				: Mono.just(Outcome.status(status));
	}

}
