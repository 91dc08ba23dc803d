package io.apachemod.webflux.internal.server;

import java.net.SocketAddress;
import java.util.function.Function;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;

import io.apachemod.config.internal.files.FileSnapshot;
import io.apachemod.engine.internal.transport.ConnectionState;
import io.apachemod.hook.Outcome;
import io.apachemod.support.internal.net.ByteStream;

/**
 * What a web server can tell or do beyond Spring's request and response. Each default is
 * the plain answer where there is no server, as in a test with a mock.
 */
public interface NativeExchange {

	NativeExchange NONE = new NativeExchange() {
	};

	/** Tells whether a server takes a stream as it is written. */
	default boolean hasServer() {
		return false;
	}

	default String protocol() {
		return "HTTP/1.1";
	}

	/**
	 * Returns the request line's target if it does not begin with a slash. Spring keeps
	 * only the path of such a URL.
	 */
	default @Nullable String absoluteTarget() {
		return null;
	}

	/** Tells whether the server has taken the host from a forwarded header. */
	default boolean hasForwardedHost() {
		return false;
	}

	default @Nullable ConnectionState connectionState() {
		return null;
	}

	default @Nullable String connectionId() {
		return null;
	}

	/**
	 * Returns the socket's own address. That of the request can follow forwarded headers.
	 */
	default @Nullable SocketAddress acceptedAt() {
		return null;
	}

	/** Returns the socket's other end, for the same reason. */
	default @Nullable SocketAddress peer() {
		return null;
	}

	default boolean isOpen() {
		return true;
	}

	/** Sees to it that the request is cancelled when its client leaves. */
	default void watchForDisconnect() {
	}

	/** Makes a body that is cut short look so, where its framing would not. */
	default void resetOnClose() {
	}

	/** Returns a request's headers, in the form that is quickest to search. */
	default HttpHeaders headersOf(ServerHttpRequest request) {
		return request.getHeaders();
	}

	/** Returns {@code null} if a response is not the server's own. */
	default @Nullable NativeResponse responseOf(ServerHttpResponse response) {
		return null;
	}

	/** Tells whether the server's own compression is on. */
	default boolean compresses() {
		return false;
	}

	default boolean expectsTrailers() {
		return false;
	}

	/** Lets the headers share a packet with the file that follows them. */
	default Mono<Void> corked(Mono<Void> sendFile) {
		return sendFile;
	}

	/** Sends the head of a 101, and lends the connection to another protocol. */
	default Mono<Void> upgrade(Function<ByteStream, Mono<Void>> protocol) {
		return Mono.error(new IllegalStateException("There is no server"));
	}

	/** Sends what has been written of a stream. */
	default void flush() {
	}

	/**
	 * Completes when the client has taken most of what was written.
	 * @param givesWay whether others get a turn even if there is room, as they must
	 * beside a stream that may never end
	 */
	default Mono<Void> roomToWrite(boolean givesWay) {
		return Mono.empty();
	}

	/**
	 * Hooks that looked at files have left the event loop, and the application expects to
	 * be on it.
	 */
	default <T> Mono<T> onEventLoop(Supplier<Mono<T>> work) {
		return work.get();
	}

	default Outcome lookAtFiles(Function<FileSnapshot, Outcome> look) {
		return Outcome.blocking(() -> look.apply(new FileSnapshot()));
	}

	/** Finds the server's side of a request. */
	@FunctionalInterface
	interface Finder {

		Finder NONE = (request) -> NativeExchange.NONE;

		NativeExchange find(ServerHttpRequest request);

	}

}
