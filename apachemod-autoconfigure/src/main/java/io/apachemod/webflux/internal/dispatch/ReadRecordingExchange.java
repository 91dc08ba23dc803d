package io.apachemod.webflux.internal.dispatch;

import java.net.InetSocketAddress;
import java.security.Principal;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpCookie;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.SslInfo;
import org.springframework.util.MultiValueMap;
import org.springframework.util.MultiValueMapAdapter;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.ServerWebExchangeDecorator;
import org.springframework.web.server.WebSession;

/** An exchange that reports what is read of its request, but for the URL. */
final class ReadRecordingExchange extends ServerWebExchangeDecorator {

	private final RequestReadRecorder reads;

	private final ServerHttpRequest request;

	ReadRecordingExchange(ServerWebExchange exchange, RequestReadRecorder reads) {
		super(exchange);
		this.reads = reads;
		this.request = new WatchedRequest(exchange.getRequest(), reads);
	}

	@Override
	public ServerHttpRequest getRequest() {
		return this.request;
	}

	@Override
	public ServerHttpResponse getResponse() {
		this.reads.response(getDelegate());
		return super.getResponse();
	}

	@Override
	public Map<String, Object> getAttributes() {
		Map<String, Object> attributes = super.getAttributes();
		return new ReadRecordingMap<>(attributes, (name) -> this.reads.attribute(name, attributes.get(name)),
				() -> this.reads.allAttributes(attributes));
	}

	@Override
	public Mono<WebSession> getSession() {
		this.reads.incomparable();
		return super.getSession();
	}

	@Override
	public <T extends Principal> Mono<T> getPrincipal() {
		this.reads.incomparable();
		return super.getPrincipal();
	}

	private static final class WatchedRequest extends ServerHttpRequestDecorator {

		private final RequestReadRecorder reads;

		private final MultiValueMap<String, String> headers;

		@SuppressWarnings("removal")
		WatchedRequest(ServerHttpRequest request, RequestReadRecorder reads) {
			super(request);
			this.reads = reads;
			this.headers = new WatchedHeaders(new HttpHeaders(request.getHeaders()).asMultiValueMap(), reads);
		}

		/** A new view each time, as one remembers Accept and would hide the next read. */
		@Override
		public HttpHeaders getHeaders() {
			return HttpHeaders.readOnlyHttpHeaders(new HttpHeaders(this.headers));
		}

		@Override
		public MultiValueMap<String, HttpCookie> getCookies() {
			return new MultiValueMapAdapter<>(new ReadRecordingMap<List<HttpCookie>>(super.getCookies(),
					this.reads::cookie, () -> this.reads.header(HttpHeaders.COOKIE)));
		}

		@Override
		public @Nullable InetSocketAddress getRemoteAddress() {
			this.reads.incomparable();
			return super.getRemoteAddress();
		}

		@Override
		public @Nullable InetSocketAddress getLocalAddress() {
			this.reads.incomparable();
			return super.getLocalAddress();
		}

		@Override
		public @Nullable SslInfo getSslInfo() {
			this.reads.incomparable();
			return super.getSslInfo();
		}

	}

	/** A writable view of the request's headers still reaches them. */
	@SuppressWarnings("serial")
	private static final class WatchedHeaders extends MultiValueMapAdapter<String, String> {

		private final MultiValueMap<String, String> headers;

		WatchedHeaders(MultiValueMap<String, String> headers, RequestReadRecorder reads) {
			super(new ReadRecordingMap<List<String>>(headers, reads::header, reads::allHeaders));
			this.headers = headers;
		}

		@Override
		public void add(String name, @Nullable String value) {
			this.headers.add(name, value);
		}

		@Override
		public void addAll(String name, List<? extends String> values) {
			this.headers.addAll(name, values);
		}

	}

}
