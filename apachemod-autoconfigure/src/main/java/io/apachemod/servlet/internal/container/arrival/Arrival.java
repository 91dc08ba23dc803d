package io.apachemod.servlet.internal.container.arrival;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

/**
 * A request as it came, before the container applied any forwarded header.
 *
 * @param peer the address at the other end of the connection
 * @param taken the headers that the container has removed or cut since
 */
public record Arrival(@Nullable String peer, int peerPort, String host, int port, HttpHeaders taken) {
}
