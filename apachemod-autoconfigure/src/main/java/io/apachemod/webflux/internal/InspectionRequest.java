package io.apachemod.webflux.internal;

import java.net.URI;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpCookie;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.server.reactive.AbstractServerHttpRequest;
import org.springframework.http.server.reactive.SslInfo;
import org.springframework.util.Assert;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;

import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.expr.Escapes;
import io.apachemod.webflux.internal.server.NativeExchange;

/** A GET that no client has sent, made to find out what a URL maps to. */
public final class InspectionRequest extends AbstractServerHttpRequest {

	private InspectionRequest(URI uri, HttpHeaders headers) {
		super(HttpMethod.GET, uri, "", headers);
	}

	/**
	 * Returns the transport of such a request, whose response goes nowhere.
	 * @throws IllegalArgumentException if the text is neither a path nor a URL
	 */
	public static Transport to(String url) {
		Assert.isTrue(url.matches("(?is)(https?://[^/]+)?/.*"), "Give a path such as /api/items, or a whole URL");
		URI uri = URI.create((url.startsWith("/") ? "http://localhost" : "")
				+ Escapes.escape(url, (c) -> c <= ' ' || c > '~' || "\"<>\\^`{|}".indexOf(c) >= 0));
		HttpHeaders headers = new HttpHeaders();
		headers.set(HttpHeaders.HOST, uri.getRawAuthority());
		InspectionRequest request = new InspectionRequest(uri, headers);
		ReactiveTransport transport = new ReactiveTransport(request, request,
				new SubrequestResponse(DefaultDataBufferFactory.sharedInstance), (unsent, response) -> Mono.empty(),
				Context.empty(), NativeExchange.NONE);
		return transport.forSubrequest(transport.head(), (brigade) -> Mono.empty());
	}

	@Override
	public Flux<DataBuffer> getBody() {
		return Flux.empty();
	}

	@Override
	protected MultiValueMap<String, HttpCookie> initCookies() {
		return new LinkedMultiValueMap<>();
	}

	@Override
	protected @Nullable SslInfo initSslInfo() {
		return null;
	}

	@Override
	@SuppressWarnings("TypeParameterUnusedInFormals")
	public <T> T getNativeRequest() {
		throw new IllegalStateException("This request has no connection");
	}

}
