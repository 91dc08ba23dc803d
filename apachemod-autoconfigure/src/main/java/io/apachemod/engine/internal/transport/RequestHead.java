package io.apachemod.engine.internal.transport;

import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.util.StringUtils;
import org.springframework.web.util.UriComponents;
import org.springframework.web.util.UriComponentsBuilder;

import io.apachemod.request.Connection;
import io.apachemod.request.Table;
import io.apachemod.support.internal.net.DefaultPorts;

/**
 * What the client asked for.
 *
 * @param rawPath what follows the base path, encoded
 */
public record RequestHead(HttpMethod method, String protocol, String scheme, String host, int port, String basePath,
		String rawPath, @Nullable String query, HttpHeaders headers, @Nullable InetSocketAddress clientAddress) {

	private static final List<String> PROXY_HEADERS = List.of("X-Forwarded-For", "X-Forwarded-Host",
			"X-Forwarded-Proto", "X-Real-IP", "Forwarded", "Via");

	public RequestHead {
		scheme = scheme.toLowerCase(Locale.ROOT);
		host = StringUtils.trimTrailingCharacter(host, '.').toLowerCase(Locale.ROOT);
		port = (port >= 0) ? port : DefaultPorts.of(scheme);
	}

	/** Takes the scheme, the host, the port and the query from a URI. */
	public static RequestHead of(HttpMethod method, String protocol, URI uri, String basePath, String rawPath,
			HttpHeaders headers, @Nullable InetSocketAddress clientAddress) {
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
		return new RequestHead(method, protocol, Objects.requireNonNullElse(uri.getScheme(), "http"), host, port,
				basePath, rawPath, uri.getRawQuery(), headers, clientAddress);
	}

	public static boolean showProxy(HttpHeaders headers) {
		return new Table(headers).containsAny(PROXY_HEADERS);
	}

	public static void makeUnconditional(Table headers) {
		List.of(HttpHeaders.IF_MATCH, HttpHeaders.IF_NONE_MATCH, HttpHeaders.IF_MODIFIED_SINCE,
				HttpHeaders.IF_UNMODIFIED_SINCE, HttpHeaders.IF_RANGE, HttpHeaders.RANGE)
			.forEach(headers::unset);
	}

	/** Returns a copy of headers without conditions, and without those about a body. */
	public static Table forPlainGet(HttpHeaders original) {
		Table headers = new Table(HttpHeaders.copyOf(original));
		makeUnconditional(headers);
		List.of(HttpHeaders.CONTENT_LENGTH, HttpHeaders.CONTENT_TYPE, HttpHeaders.CONTENT_ENCODING,
				HttpHeaders.TRANSFER_ENCODING, HttpHeaders.UPGRADE, HttpHeaders.EXPECT)
			.forEach(headers::unset);
		return headers;
	}

	/** Returns this head as the rules of a front file see it, which know no base path. */
	public RequestHead withoutBasePath() {
		return new RequestHead(this.method, this.protocol, this.scheme, this.host, this.port, "", this.rawPath,
				this.query, this.headers, this.clientAddress);
	}

	/**
	 * Returns this head as its connection shows it, whatever a proxy's headers say.
	 * @param port negative for the scheme's own
	 */
	public RequestHead from(Connection connection, String host, int port) {
		return new RequestHead(this.method, this.protocol, connection.secure() ? "https" : "http", host, port,
				this.basePath, this.rawPath, this.query, this.headers, connection.remoteAddress());
	}

	public RequestHead asPlainGet() {
		return new RequestHead(HttpMethod.GET, this.protocol, this.scheme, this.host, this.port, this.basePath,
				this.rawPath, this.query, forPlainGet(this.headers), this.clientAddress);
	}

}
