package io.apachemod.engine.internal.transport;

import java.util.function.Function;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.request.Request;

/**
 * All that an adapter asks of the engine for one request, in the order that it does. It
 * calls {@link #run} from its outer stage, and {@link #handle} from its inner one.
 */
public interface RequestCycle {

	Request request();

	/**
	 * Serves the request. It fails only where the response is committed and cannot be
	 * finished, so that the server breaks the connection. The work begins at once, so the
	 * caller subscribes at once.
	 */
	Mono<Void> run(Context context);

	/** Returns the path that the application's web filters get, still encoded. */
	String applicationPath();

	/** Returns the query that they get. */
	@Nullable String applicationQuery();

	/**
	 * Returns the request body for the application, or {@code null} if it can take the
	 * web server's as it is.
	 */
	@Nullable Flux<Brigade> input();

	/** Takes over what the application's web filters have changed in the request. */
	void adopt(HttpMethod method, String basePath, String rawPath, @Nullable String query, HttpHeaders headers);

	/** Runs the handler hooks, and the controllers if all decline. */
	Mono<Void> handle(Supplier<Mono<Void>> controllers);

	/** Says that the response headers from here on are the handler's again. */
	void beginHandlerHeaders();

	/**
	 * Says that the response headers from here on are the web filters', and so no part of
	 * a stored response.
	 */
	void endHandlerHeaders();

	/** Sends a body of the application's. */
	Mono<Void> write(Function<BrigadeSink, Mono<Void>> body);

	/**
	 * Tells whether a filter could be holding bytes back that the client is waiting for.
	 */
	boolean mayHoldBack();

	/**
	 * Tells an adapter whose client has left whether a module still wants the request,
	 * which it may for a limited time.
	 */
	boolean goesOnWithoutClient();

	/**
	 * Answers an exception of the application's with an error document, or fails with
	 * what its own error handlers are to get.
	 */
	Mono<Void> handleFailure(Throwable ex);

	/** Ends the application's response, unless that is done. */
	Mono<Void> complete();

}
