package io.apachemod.engine.internal.transport;

import java.net.InetSocketAddress;
import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.request.Table;

/**
 * What the client asked for.
 *
 * @param rawPath what follows the base path, encoded
 */
public record RequestHead(HttpMethod method, String protocol, String scheme, String host, int port, String basePath,
		String rawPath, @Nullable String query, HttpHeaders headers, @Nullable InetSocketAddress clientAddress) {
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

	public RequestHead asPlainGet() {
		return new RequestHead(HttpMethod.GET, this.protocol, this.scheme, this.host, this.port, this.basePath,
				this.rawPath, this.query, forPlainGet(this.headers), this.clientAddress);
	}

}
