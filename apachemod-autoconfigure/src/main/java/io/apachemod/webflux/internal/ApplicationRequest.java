package io.apachemod.webflux.internal;

import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Objects;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.http.HttpCookie;
import org.springframework.http.server.RequestPath;
import org.springframework.http.server.reactive.AbstractServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.http.server.reactive.SslInfo;
import org.springframework.util.MultiValueMap;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeCodec;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.support.internal.request.ApplicationTarget;

/**
 * The request as the application gets it: as the hooks left it, with its body through the
 * input filters. It is no decorator, because Spring gives a decorator no attributes.
 */
final class ApplicationRequest extends AbstractServerHttpRequest {

	private final ServerHttpRequest original;

	private final boolean samePath;

	private final RequestCycle cycle;

	private final DataBufferFactory buffers;

	ApplicationRequest(ServerHttpRequest original, RequestCycle cycle, DataBufferFactory buffers) {
		super(cycle.request().method(), uriOf(cycle, original), basePathOf(cycle, original),
				cycle.request().headersIn());
		this.original = original;
		this.samePath = getURI().equals(original.getURI())
				&& basePathOf(cycle, original).equals(original.getPath().contextPath().value());
		this.cycle = cycle;
		this.buffers = buffers;
	}

	private static String basePathOf(RequestCycle cycle, ServerHttpRequest sent) {
		return (ApplicationTarget.of(cycle.request()) != null) ? sent.getPath().contextPath().value()
				: cycle.request().basePath();
	}

	private static URI uriOf(RequestCycle cycle, ServerHttpRequest sent) {
		URI original = sent.getURI();
		String path = cycle.applicationPath();
		String query = cycle.applicationQuery();
		ApplicationTarget target = ApplicationTarget.of(cycle.request());
		if (target == null && path.equals(sent.getPath().pathWithinApplication().value())
				&& Objects.equals(query, original.getRawQuery())) {
			return original;
		}
		String origin = (target != null) ? target.origin().toString()
				: (original.getRawAuthority() != null) ? original.getScheme() + "://" + original.getRawAuthority() : "";
		return URI.create(origin + basePathOf(cycle, sent) + path + ((query != null) ? "?" + query : ""));
	}

	@Override
	public Flux<DataBuffer> getBody() {
		return Flux.defer(() -> {
			Flux<Brigade> input = this.cycle.input();
			return (input != null) ? input.concatMap((brigade) -> BrigadeCodec.encode(brigade, this.buffers), 0)
					: this.original.getBody();
		});
	}

	/** Parsed once, unless the hooks have changed it. */
	@Override
	public RequestPath getPath() {
		return this.samePath ? this.original.getPath() : super.getPath();
	}

	@Override
	public String getId() {
		return this.original.getId();
	}

	@Override
	public @Nullable InetSocketAddress getLocalAddress() {
		return this.original.getLocalAddress();
	}

	@Override
	public @Nullable InetSocketAddress getRemoteAddress() {
		return this.cycle.request().clientAddress();
	}

	@Override
	protected MultiValueMap<String, HttpCookie> initCookies() {
		return this.original.getCookies();
	}

	@Override
	protected @Nullable SslInfo initSslInfo() {
		return this.original.getSslInfo();
	}

	@Override
	@SuppressWarnings("TypeParameterUnusedInFormals")
	public <T> T getNativeRequest() {
		return ServerHttpRequestDecorator.getNativeRequest(this.original);
	}

}
