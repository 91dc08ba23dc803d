package io.apachemod.webflux.internal;

import java.net.URI;
import java.util.Locale;
import java.util.Objects;

import org.springframework.http.server.RequestPath;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.util.StringUtils;
import org.springframework.web.util.UriComponents;
import org.springframework.web.util.UriComponentsBuilder;

import io.apachemod.engine.internal.transport.RequestHead;
import io.apachemod.webflux.internal.server.NativeExchange;

/** Reads what a client asked for from Spring's request. */
final class RequestHeads {

	private RequestHeads() {
	}

	static RequestHead of(ServerHttpRequest request, NativeExchange server) {
		URI uri = request.getURI();
		String scheme = (uri.getScheme() != null) ? uri.getScheme().toLowerCase(Locale.ROOT) : "http";
		String host = uri.getHost();
		int port = uri.getPort();
		if (host == null) {
			// URI knows no host in a name with an underscore
			UriComponents parts = UriComponentsBuilder
				.fromUriString("//" + Objects.requireNonNullElse(uri.getRawAuthority(), "localhost"))
				.build();
			host = Objects.requireNonNullElse(parts.getHost(), "");
			port = parts.getPort();
		}
		RequestPath path = request.getPath();
		return new RequestHead(request.getMethod(), server.protocol(), scheme,
				StringUtils.trimTrailingCharacter(host, '.').toLowerCase(Locale.ROOT),
				(port >= 0) ? port : scheme.equals("https") ? 443 : 80, path.contextPath().value(),
				path.pathWithinApplication().value(), uri.getRawQuery(), server.headersOf(request),
				request.getRemoteAddress());
	}

}
