package io.apachemod.request;

import java.net.InetSocketAddress;

import javax.net.ssl.SSLSession;

import org.jspecify.annotations.Nullable;

import io.apachemod.pool.Pool;

/**
 * The connection that a request came on. Not for implementing.
 */
public interface Connection {

	/** Returns what tells connections apart in logs. */
	String id();

	/**
	 * Returns the peer, whatever any header says; for the client behind a proxy, see
	 * {@link Request#clientAddress()}.
	 */
	@Nullable InetSocketAddress remoteAddress();

	/** Returns where the connection was accepted. */
	@Nullable InetSocketAddress localAddress();

	/** Returns how many requests the connection carried before this one. */
	int earlierRequests();

	/** Tells whether the connection has TLS. */
	boolean secure();

	/** Returns what the handshake agreed on, or {@code null} without TLS. */
	default @Nullable SSLSession tlsSession() {
		return null;
	}

	/** Returns the pool that ends when the connection closes. */
	Pool pool();

	/**
	 * Returns the notes that last as long as the connection. Requests of HTTP/2 use them
	 * at the same time; synchronize on them.
	 */
	Table notes();

	/**
	 * Places a filter on the bytes of HTTP/1.x, inside TLS, nearer the network than those
	 * before it.
	 * @throws IllegalStateException outside pre_connection
	 */
	void addFilter(ConnectionFilter filter);

}
