package io.apachemod.engine.internal.transport;

import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.internal.Step;
import io.apachemod.config.internal.files.FileSnapshot;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Connection;
import io.apachemod.support.internal.net.ByteStream;

/**
 * All that the engine needs from the web server and the application, for one request. An
 * adapter implements it, and overrides a default only where its server can do better.
 */
public interface Transport {

	// The request

	Connection connection();

	RequestHead head();

	/** Tells whether the request arrived with a proxy's headers. */
	boolean isForwarded();

	/** Completes once the headers say truly whether a body follows. */
	default Mono<Void> awaitFraming() {
		return Mono.empty();
	}

	/** Gives the next piece of the request body, and at last EOS. */
	Mono<Brigade> receive();

	/** Tells whether the client is still there. */
	boolean isOpen();

	// The application

	/** Runs the application's web filters, which end in {@link RequestCycle#handle}. */
	Mono<Void> callApplication(RequestCycle cycle);

	/**
	 * Lets the application have its last word on the response headers, before the output
	 * filters see them.
	 */
	Mono<Void> beforeOutput();

	/** Forgets what the application did to the response, for an internal redirect. */
	void reset();

	/** Returns the transport of a subrequest, whose body goes to a sink. */
	Transport forSubrequest(RequestHead head, BrigadeSink sink);

	/** Tells whether the application knows a principal or a session. */
	Mono<Boolean> hasApplicationUser();

	@Nullable String route();

	void route(String route);

	// The response

	int status();

	void status(int status);

	HttpHeaders responseHeaders();

	/** Goes through the response headers line by line. */
	default void forEachResponseHeader(BiConsumer<String, String> action) {
		responseHeaders().forEach((name, values) -> values.forEach((value) -> action.accept(name, value)));
	}

	/** Tells whether the application has announced trailers, or set some. */
	default boolean expectsTrailers() {
		return false;
	}

	/**
	 * Tells whether a whole body is one file that the server can send without reading it.
	 */
	default boolean sendsAsFile(Brigade body) {
		return false;
	}

	/**
	 * Sends a piece of the response. The first one commits the headers.
	 * @param brigade holds data, FLUSH and EOS only, and is in memory unless it
	 * {@link #sendsAsFile is sent as a file}
	 */
	Mono<Void> send(Brigade brigade);

	boolean isCommitted();

	/**
	 * Lets what has been sent of a response that cannot be finished leave, and makes sure
	 * that it does not look whole when the connection closes.
	 */
	Mono<Void> abort();

	/** Tells whether the server can hand over the connection. */
	default boolean canUpgrade() {
		return false;
	}

	/**
	 * Hands over the connection, as {@link Upgradable#upgrade} says.
	 * @param head passes the 101 through the output filters to {@link #send}
	 */
	default Mono<Void> upgrade(Mono<Void> head, Function<ByteStream, Mono<Void>> protocol) {
		return Mono.error(new IllegalStateException("This request has no connection of its own"));
	}

	// Threads

	/** Goes on in the connection's own thread, which a hook that waited may have left. */
	default Mono<Void> onEventLoop(Supplier<Mono<Void>> work) {
		return Step.of(work);
	}

	/** Answers with the result of a short look at files, which blocks. */
	default Outcome lookAtFiles(Function<FileSnapshot, Outcome> look) {
		return Outcome.blocking(() -> look.apply(new FileSnapshot()));
	}

}
