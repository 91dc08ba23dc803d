package io.apachemod.servlet.internal.container;

import java.util.concurrent.CompletableFuture;

import javax.net.ssl.SSLSession;

import org.jspecify.annotations.Nullable;

import io.apachemod.engine.internal.transport.ConnectionState;

/** The state of a container's connection, until the container tells of its end. */
final class OpenConnection {

	private final CompletableFuture<Void> closed = new CompletableFuture<>();

	private final ConnectionState state;

	OpenConnection(@Nullable SSLSession tlsSession) {
		this.state = new ConnectionState((pool) -> {
			CompletableFuture<?> ignored = this.closed.thenRun(pool::destroy);
		}, tlsSession);
	}

	ConnectionState state() {
		return this.state;
	}

	void close() {
		this.closed.complete(null);
	}

}
