package io.apachemod.mod.proxy;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.ApplicationTarget;

/** Which header fields cross the proxy, and which it adds. */
final class ProxyHeaders {

	/** RFC 9110, sections 7.6.1 and 11.7. Trailers are not passed on. */
	private static final List<String> HOP_BY_HOP = List.of(HttpHeaders.CONNECTION, "Keep-Alive", "Proxy-Connection",
			HttpHeaders.TE, HttpHeaders.TRAILER, HttpHeaders.TRANSFER_ENCODING, HttpHeaders.UPGRADE,
			HttpHeaders.PROXY_AUTHENTICATE, HttpHeaders.PROXY_AUTHORIZATION, "Proxy-Authentication-Info");

	private static final String PROTO = "X-Forwarded-Proto";

	private ProxyHeaders() {
	}

	/**
	 * Runs before the hooks that set request headers. A client's {@code Connection} then
	 * cannot remove what they set, and the cache sees the request as the upstream will.
	 */
	static void prepare(Request request) {
		Table headers = request.headersIn();
		headers.elements(HttpHeaders.CONNECTION).forEach((name) -> {
			if (HOP_BY_HOP.stream().noneMatch(name::equalsIgnoreCase)) {
				headers.unset(name);
			}
		});
		if (request.config().get(ProxySettings.PRESERVE_HOST)) {
			headers.set(HttpHeaders.HOST, authority(request));
		}
	}

	static String authority(Request request) {
		return new ApplicationTarget.Origin(request.scheme(), request.host(), request.port()).authority();
	}

	/** Returns the headers for the upstream, but for the body's framing. */
	static Table forUpstream(Request request, UpstreamUrl target) {
		Table headers = new Table();
		request.headersIn().forEach((name, values) -> {
			// Netty makes these of HTTP/2's pseudo-headers
			if (!StringUtils.startsWithIgnoreCase(name, "x-http2-")) {
				headers.put(name, new ArrayList<>(values));
			}
		});
		HOP_BY_HOP.forEach(headers::unset);
		headers.unset(HttpHeaders.EXPECT);
		headers.unset(HttpHeaders.CONTENT_LENGTH);
		if (!request.config().get(ProxySettings.PRESERVE_HOST) || !headers.containsHeader(HttpHeaders.HOST)) {
			headers.set(HttpHeaders.HOST, target.authority());
		}
		if (request.config().get(ProxySettings.ADD_HEADERS)) {
			addForwarded(request, headers);
			headers.set(PROTO, Objects.requireNonNullElse(headers.joined(PROTO), request.scheme()));
		}
		return headers;
	}

	static void addForwarded(Request request, Table headers) {
		InetSocketAddress client = request.clientAddress();
		List<String> names = request.server().names();
		append(headers, "X-Forwarded-For", (client == null) ? "unknown"
				: (client.getAddress() != null) ? client.getAddress().getHostAddress() : client.getHostString());
		append(headers, "X-Forwarded-Host", authority(request));
		append(headers, "X-Forwarded-Server", names.isEmpty() ? request.host() : names.get(0));
	}

	private static void append(Table headers, String name, String value) {
		String earlier = headers.joined(name);
		headers.set(name, StringUtils.hasText(earlier) ? earlier + ", " + value : value);
	}

	/** Returns the upstream's headers that are meant for the client. */
	static Table fromUpstream(Request request, Iterable<Map.Entry<String, String>> received) {
		Table headers = new Table();
		received.forEach((field) -> headers.add(field.getKey(),
				ProxyPassReverse.apply(request, field.getKey(), field.getValue())));
		if (headers.containsHeader(HttpHeaders.TRANSFER_ENCODING)) {
			// RFC 9112, section 6.3
			headers.unset(HttpHeaders.CONTENT_LENGTH);
		}
		headers.elements(HttpHeaders.CONNECTION).forEach(headers::unset);
		HOP_BY_HOP.forEach(headers::unset);
		return headers;
	}

	/** The upstream's headers replace those set so far, but for the two that add up. */
	static void addTo(Table response, Table upstream) {
		upstream.forEach((name, values) -> {
			if (name.equalsIgnoreCase(HttpHeaders.VARY) && response.containsHeader(name)) {
				upstream.elements(name).forEach((element) -> response.merge(name, element));
			}
			else if (name.equalsIgnoreCase(HttpHeaders.SET_COOKIE)) {
				values.forEach((value) -> response.add(name, value));
			}
			else {
				response.put(name, values);
			}
		});
	}

}
