package io.apachemod.mod.proxy;

import java.net.SocketException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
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
import io.apachemod.mod.proxy.internal.tunnel.Handshake;
import io.apachemod.mod.proxy.internal.worker.UnreachableException;
import io.apachemod.mod.proxy.internal.worker.UpstreamListener;
import io.apachemod.mod.proxy.internal.worker.Worker;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.ObservationScope;
import io.apachemod.support.internal.request.ProxyHandover;

/** One request to an upstream, and the way of its response to the client. */
final class UpstreamExchange {

	private static final Log logger = LogFactory.getLog(UpstreamExchange.class);

	/** Reactor Netty asks for buffers by number, so their size bounds the memory. */
	private static final int LARGEST_PIECE = 16 * 1024;

	private static final Set<String> IDEMPOTENT = Set.of("GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE");

	private final Request request;

	private final UpstreamUrl target;

	private final Worker worker;

	private final UpstreamListener listener;

	/** It goes on to the next upstream, if this one cannot be reached. */
	private final AtomicReference<FormBodyCopy.Body> body;

	private final Duration timeout;

	private final IdleTimeout idleTimeout;

	private final @Nullable Handshake handshake;

	/** The piece that completes a body; it waits until the connection is given back. */
	private final Brigade last = Brigade.of();

	private int status;

	private Table headers = new Table();

	private long missing;

	private volatile boolean begun;

	/** What failed on the client's side, and so is not the upstream's fault. */
	private volatile @Nullable Throwable ownFailure;

	/** Whether a connection has taken the request, or it has been given up. */
	private final AtomicBoolean taken = new AtomicBoolean();

	private volatile @Nullable UpstreamChannelHandler connection;

	UpstreamExchange(Request request, UpstreamUrl target, Worker worker, UpstreamListener listener,
			AtomicReference<FormBodyCopy.Body> body) {
		this.request = request;
		this.target = target;
		this.worker = worker;
		this.listener = listener;
		this.body = body;
		this.timeout = worker.time("timeout", ProxySettings.timeout(request.config()));
		this.idleTimeout = new IdleTimeout(this.timeout);
		this.handshake = Handshake.of(request, target.scheme(), worker.parameters().get("upgrade"));
	}

	Mono<Outcome> run(UpstreamClient client) {
		Mono<Void> exchange = bodyLength().flatMap((length) -> callAtMostTwice(client, length))
			.then(Mono.defer(() -> pass(this.last.add(Bucket.eos()))));
		Mono<Void> timed = Mono.firstWithSignal(exchange, this.idleTimeout.alarm());
		return ((this.handshake != null) ? orTunnel(timed, this.handshake) : timed).thenReturn(Outcome.OK)
			.onErrorResume(this::fail);
	}

	/** A 101 ends the exchange in HTTP, and its timeout too. */
	private Mono<Void> orTunnel(Mono<Void> exchange, Handshake handshake) {
		return Mono.firstWithSignal(handshake.granted(), exchange.then(Mono.empty())).flatMap((granted) -> {
			this.listener.answered(101);
			ProxyHeaders.addTo(this.request.headersOut(), ProxyHeaders.fromUpstream(this.request, granted));
			return onClient(handshake.openTunnel(this.timeout));
		});
	}

	private FormBodyCopy.Body body() {
		return Objects.requireNonNull(this.body.get());
	}

	/** Returns -1 for a body of unknown length. */
	private Mono<Long> bodyLength() {
		// An error document is fetched without the body of the request that failed
		if (this.request.prev() != null && this.request.status() != 200) {
			return Mono.just(0L);
		}
		long declared = body().length();
		if (declared < 0 && ProxyEnvVariables.needsLength(this.request)) {
			return onClient(ProxyEnvVariables.measure(body().reader())).map((whole) -> {
				this.body.set((whole.length() > 0) ? whole : body());
				return whole.length();
			});
		}
		return (declared >= 0) ? Mono.just(declared)
				: onClient(body().reader().peek(1)).map((start) -> (start.length() > 0) ? -1L : 0L);
	}

	/** An upstream may close an idle connection just as a request sets out on it. */
	private Mono<Void> callAtMostTwice(UpstreamClient client, long length) {
		return call(client, length).onErrorResume((ex) -> {
			UpstreamChannelHandler used = this.connection;
			if (this.status != 0 || this.ownFailure != null || used == null || !used.isBetweenResponses()) {
				return Mono.error(ex);
			}
			client.dropIdleConnections(this.worker);
			if (length != 0 || !IDEMPOTENT.contains(this.request.method().name())) {
				return Mono.error(ex);
			}
			this.taken.set(false);
			return call(client, length);
		});
	}

	private Mono<Void> call(UpstreamClient client, long length) {
		Table sent = ProxyHeaders.forUpstream(this.request, this.target);
		ProxyEnvVariables.addHeaders(this.request, sent);
		if (length < 0) {
			sent.set(HttpHeaders.TRANSFER_ENCODING, "chunked");
		}
		else if (length == body().length()) {
			sent.setContentLength(length);
		}
		boolean closes = ProxyEnvVariables.closesConnection(this.request) || this.worker.isOn("disablereuse");
		if (closes) {
			sent.setConnection("close");
		}
		Handshake handshake = this.handshake;
		if (handshake != null) {
			handshake.addHeaders(sent);
		}
		Duration connectionTimeout = this.worker.time("connectiontimeout", this.timeout);
		// The client's own timers go first, as they tell why there is no connection
		this.idleTimeout.allow(Collections.max(List.of(connectionTimeout, this.worker.time("acquire", Duration.ZERO)))
			.plusSeconds(1)
			.minus(this.timeout));
		return client
			.request(this.request.method().name(), this.target, this.worker, connectionTimeout, handshake != null)
			.send((head, outbound) -> {
				Assert.state(!this.taken.getAndSet(true), "The request has gone to another upstream");
				this.idleTimeout.moved();
				// Reactor's client has put in a User-Agent and an Accept of its own
				head.requestHeaders().clear();
				sent.forEach(head.requestHeaders()::add);
				outbound.withConnection((connection) -> {
					this.connection = UpstreamChannelHandler.of(connection);
					if (handshake != null) {
						handshake.watch(connection);
					}
					if (closes) {
						connection.markPersistent(false);
					}
				});
				// send(..) would look ahead into the body of a GET, to choose its framing
				return (length == 0) ? outbound : outbound.sendObject(upload(length));
			})
			.response((response, content) -> {
				this.idleTimeout.moved();
				this.status = response.status().code();
				this.listener.answered(this.status);
				this.headers = ProxyHeaders.fromUpstream(this.request, response.responseHeaders());
				this.missing = this.headers.declaredLength();
				// An upload that fails completes the content too, but brings no trailers
				Future<?> end = response.trailerHeaders().toFuture();
				return content.asByteArray()
					.concatMap(this::relay, 0)
					.then(Mono.fromRunnable(() -> Assert.state(end.isDone(), "The upload failed in mid-response")));
			})
			.then();
	}

	private Flux<ByteBuf> upload(long length) {
		AtomicLong read = new AtomicLong();
		Mono<Brigade> next = onClient(body().reader().read(LARGEST_PIECE).doOnNext((piece) -> {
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
				this.listener.transferred(bytes.readableBytes());
				return bytes;
			});
	}

	private Mono<Void> relay(byte[] bytes) {
		if (bytes.length == 0) {
			// The upstream has paused, so no filter may hold back what has come
			return pass(Brigade.of(Bucket.flush()));
		}
		this.listener.transferred(bytes.length);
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
			if (this.headers.containsHeader(HttpHeaders.CONTENT_ENCODING)) {
				this.request.pool().ifAlive(() -> {
					this.request.pool().set(ProxyHandover.CAME_ENCODED, true);
					return true;
				});
			}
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
		boolean stalled = ex instanceof ResponseStatusException;
		if (!stalled) {
			ObservationScope.run(this.request, () -> logger.warn(this.target.origin() + " failed to answer "
					+ this.request + ": " + Escapes.escape(ex.toString(), Character::isISOControl)));
		}
		if (!this.taken.getAndSet(true) && !stalled) {
			return Mono.error(unreachable(ex));
		}
		if (ex instanceof TimeoutException) {
			this.listener.timedOut();
		}
		int status = (ex instanceof ResponseStatusException ofClient) ? ofClient.getStatusCode().value()
				: (ex instanceof TimeoutException) ? 504 : 502;
		// Where bytes have left, the engine breaks the connection
		return this.begun ? Mono.error(new ResponseStatusException(HttpStatusCode.valueOf(status)))
				: Mono.just(Outcome.status(status));
	}

	/**
	 * As in httpd, a name that is unknown or a certificate that is not trusted is no 503.
	 */
	private UnreachableException unreachable(Throwable ex) {
		// Reactor Netty has had its pool's classes in more than one package
		boolean busy = ex.getClass().getSimpleName().startsWith("PoolAcquire")
				|| (ex instanceof TimeoutException && this.worker.number("max", 0) > 0);
		boolean down = ex instanceof SocketException || ex instanceof TimeoutException
				|| ex instanceof SslHandshakeTimeoutException;
		return new UnreachableException((busy || down) ? 503 : 502, busy, ex);
	}

}
