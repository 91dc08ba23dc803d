package io.apachemod.engine.internal;

import java.net.URI;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.util.Assert;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.engine.internal.transport.ConnectionState;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.engine.internal.transport.RequestHead;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.expr.Escapes;
import io.apachemod.pool.Pool;
import io.apachemod.request.Connection;

/** A GET that no client has sent, made to find out what a URL maps to. */
final class InspectionTransport implements Transport {

	private final RequestHead head;

	private final HttpHeaders responseHeaders = new HttpHeaders();

	private final ConnectionState connection = new ConnectionState(this::endWithPool);

	private final Pool pool;

	private int status = 200;

	/**
	 * @param pool stands for the connection
	 * @throws IllegalArgumentException if the text is neither a path nor a URL
	 */
	InspectionTransport(String url, Pool pool) {
		Assert.isTrue(url.matches("(?is)(https?://[^/]+)?/.*"), "Give a path such as /api/items, or a whole URL");
		URI uri = URI.create((url.startsWith("/") ? "http://localhost" : "")
				+ Escapes.escape(url, (c) -> c <= ' ' || c > '~' || "\"<>\\^`{|}".indexOf(c) >= 0));
		HttpHeaders headers = new HttpHeaders();
		headers.set(HttpHeaders.HOST, uri.getRawAuthority());
		this.head = RequestHead.of(HttpMethod.GET, "HTTP/1.1", uri, "", uri.getRawPath(), headers, null);
		this.pool = pool;
	}

	private InspectionTransport(RequestHead head, Pool pool) {
		this.head = head;
		this.pool = pool;
	}

	private void endWithPool(Pool ofConnection) {
		this.pool.onEnd(ofConnection::destroy);
	}

	@Override
	public Connection connection() {
		return new ConnectionState.View(this.connection, "inspection", null, null, 0, false);
	}

	@Override
	public RequestHead head() {
		return this.head;
	}

	@Override
	public boolean isForwarded() {
		return false;
	}

	@Override
	public Mono<Brigade> receive() {
		return Mono.just(Brigade.of(Bucket.eos()));
	}

	@Override
	public boolean isOpen() {
		return true;
	}

	@Override
	public Mono<Void> callApplication(RequestCycle cycle) {
		return Mono.empty();
	}

	@Override
	public Mono<Void> beforeOutput() {
		return Mono.empty();
	}

	@Override
	public void reset() {
	}

	@Override
	public Transport forSubrequest(RequestHead head, BrigadeSink sink) {
		return new InspectionTransport(head, this.pool);
	}

	@Override
	public Mono<Boolean> hasApplicationUser() {
		return Mono.just(false);
	}

	@Override
	public @Nullable String route() {
		return null;
	}

	@Override
	public void route(String route) {
	}

	@Override
	public int status() {
		return this.status;
	}

	@Override
	public void status(int status) {
		this.status = status;
	}

	@Override
	public HttpHeaders responseHeaders() {
		return this.responseHeaders;
	}

	@Override
	public Mono<Void> send(Brigade brigade) {
		return Mono.fromRunnable(brigade::clear);
	}

	@Override
	public boolean isCommitted() {
		return false;
	}

	@Override
	public Mono<Void> abort() {
		return Mono.empty();
	}

}
