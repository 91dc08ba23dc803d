package io.apachemod.support.internal.request;

import java.util.function.Function;

import reactor.core.publisher.Mono;

import io.apachemod.support.internal.net.ByteStream;

/** A request whose connection a handler can take over. The engine's requests are such. */
public interface Upgradable {

	/**
	 * Tells whether this is a client's own request, on a server's HTTP/1.1 connection.
	 */
	boolean canUpgrade();

	/**
	 * Answers with 101 and the response headers, and hands over the connection. A servlet
	 * container gives it up only after the request, so there the result completes while
	 * the protocol goes on.
	 * @param protocol uses the connection, closes it, and does not fail
	 */
	Mono<Void> upgrade(Function<ByteStream, Mono<Void>> protocol);

}
