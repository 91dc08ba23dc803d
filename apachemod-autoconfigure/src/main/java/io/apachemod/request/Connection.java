package io.apachemod.request;

import java.net.InetSocketAddress;

import org.jspecify.annotations.Nullable;

/**
 * The connection that a request came on.
 *
 * @param id tells connections apart in logs
 * @param remoteAddress the peer as the web server reports it; for the client behind a
 * proxy, see {@link Request#clientAddress()}
 * @param localAddress where the connection was accepted
 * @param earlierRequests how many requests the connection carried before this one
 * @param secure whether the connection has TLS
 */
public record Connection(String id, @Nullable InetSocketAddress remoteAddress, @Nullable InetSocketAddress localAddress,
		int earlierRequests, boolean secure) {
}
