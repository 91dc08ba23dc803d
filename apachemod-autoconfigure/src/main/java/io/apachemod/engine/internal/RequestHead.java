package io.apachemod.engine.internal;

import java.net.InetSocketAddress;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

/**
 * What the client asked for.
 *
 * @param rawPath what follows the base path, encoded
 */
public record RequestHead(HttpMethod method, String protocol, String scheme, String host, int port, String basePath,
		String rawPath, @Nullable String query, HttpHeaders headers, @Nullable InetSocketAddress clientAddress) {
}
