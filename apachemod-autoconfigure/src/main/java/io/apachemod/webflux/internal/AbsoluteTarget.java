package io.apachemod.webflux.internal;

import java.net.URI;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.util.Assert;

import io.apachemod.webflux.internal.server.NativeExchange;

/**
 * The host in a request line outranks the Host header (RFC 9112, 3.2.2), but Spring goes
 * by the header. Changing the request itself lets rules, the cache and the application
 * agree.
 */
final class AbsoluteTarget {

	private static final Pattern AUTHORITY = Pattern.compile("[^/?#]*?://(?:[^/?#]*@)?([^/?#]*)");

	private static final Pattern HOST_AND_PORT = Pattern.compile("([\\w.~-]+|\\[[\\p{XDigit}:.]+])(:\\d{0,5})?");

	private AbsoluteTarget() {
	}

	/**
	 * The scheme stays that of the connection.
	 * @throws IllegalArgumentException if the target's host is malformed
	 */
	static ServerHttpRequest applyTo(ServerHttpRequest request, String target, NativeExchange server) {
		Matcher url = AUTHORITY.matcher(target);
		if (!url.lookingAt()) {
			return request;
		}
		String authority = url.group(1);
		Assert.isTrue(HOST_AND_PORT.matcher(authority).matches(), "The request's target has no valid host");
		URI uri = request.getURI();
		String query = (uri.getRawQuery() != null) ? "?" + uri.getRawQuery() : "";
		return request.mutate()
			.uri(server.hasForwardedHost() ? uri
					: URI.create(uri.getScheme() + "://" + authority + uri.getRawPath() + query))
			.headers((headers) -> headers.set(HttpHeaders.HOST, authority))
			.build();
	}

}
