package io.apachemod.request;

import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpMethod;

import io.apachemod.bucket.BrigadeReader;
import io.apachemod.bucket.BrigadeWriter;
import io.apachemod.bucket.Bucket;
import io.apachemod.config.Config;
import io.apachemod.pool.Pool;

/**
 * One request and its response, as every hook and filter sees them. A controller can take
 * it as an argument. It is used by one thread at a time. Not for implementing.
 */
public interface Request {

	/**
	 * Returns the request from the Reactor context, as in a web filter or a functional
	 * endpoint; nothing outside one.
	 */
	static Mono<Request> current() {
		return Mono.deferContextual((context) -> Mono.justOrEmpty(context.<Request>getOrEmpty(Request.class)));
	}

	/** Returns the request that this is a subrequest of, or {@code null}. */
	@Nullable Request main();

	/** Returns the client's own request: this one, unless it is a subrequest. */
	default Request root() {
		Request main = main();
		return (main != null) ? main.root() : this;
	}

	/**
	 * Returns the request as it stood before the last internal redirect, or {@code null}.
	 * It is for reading.
	 */
	@Nullable Request prev();

	/**
	 * Returns, for one that {@link #prev()} gave, the request that it was redirected to;
	 * otherwise {@code null}.
	 */
	@Nullable Request next();

	/**
	 * Starts the phases again for another URL, once those before the handler, or the
	 * handler, have run. Pool, method, request headers and {@link #errHeadersOut()} carry
	 * over, and the environment does with {@code REDIRECT_} before each name. There can
	 * be 10.
	 * @param uri an encoded path below the base path, and perhaps a query
	 */
	void internalRedirect(String uri);

	/** Tells whether an internal redirect is about to be made. */
	boolean isRedirecting();

	/**
	 * Makes a subrequest and runs it through fixups. They nest 10 deep.
	 * @param uri as for a redirect, or relative to this request's
	 */
	Mono<Subrequest> lookUp(String uri);

	/**
	 * Makes the client's request once more, as a plain GET with no client: through all
	 * phases but logging, and the application's web filters. It has a pool of its own,
	 * may take a minute, and its response goes nowhere once it has passed the filters.
	 * @param prepare is given the new request before any hook is
	 */
	void repeatInBackground(Consumer<Request> prepare);

	/**
	 * Lets the request go on for up to a minute after its client has left. Passing data
	 * to the client still fails.
	 * @param wanted is asked, from any thread, when the client leaves
	 */
	void outlastClient(BooleanSupplier wanted);

	/** Returns the client's request line. */
	String requestLine();

	/** Makes a URL on this server of an encoded path below the base path. */
	String url(String path);

	/**
	 * Returns the pool that ends with the request, however that ends. Its attributes hold
	 * each module's state.
	 */
	Pool pool();

	/** Returns the connection. */
	Connection connection();

	/** Returns the server or virtual host. */
	Server server();

	/**
	 * Returns the settings: the server's in post_read_request, and from then on with the
	 * sections that match.
	 */
	Config config();

	/** Returns when the request arrived. */
	Instant startTime();

	/** Returns the protocol, such as {@code HTTP/1.1}. */
	String protocol();

	/**
	 * Returns the scheme. Like host, port and client address, it follows
	 * {@code server.forward-headers-strategy}, unless {@code proxy.application} is set.
	 */
	String scheme();

	/** Returns the host that the client asked for, in lower case. */
	String host();

	/** Returns the port that the client asked for. */
	int port();

	/**
	 * Returns the name by which the server calls itself in URLs. It is {@link #host()},
	 * unless {@code UseCanonicalName} says otherwise.
	 */
	default String serverName() {
		return host();
	}

	/** Returns the port that goes with {@link #serverName()}. */
	default int serverPort() {
		return port();
	}

	/** Returns the client's address, if the server knows it. */
	@Nullable InetSocketAddress clientAddress();

	/** Changes the client's address, also for the application. */
	default void clientAddress(InetSocketAddress address) {
		throw new UnsupportedOperationException("This request's client cannot be changed");
	}

	/**
	 * Tells whether the request came with a proxy's headers, such as
	 * {@code X-Forwarded-For}, trusted or not.
	 */
	boolean isForwarded();

	/** Tells whether {@link #trace} is worth making a text for. */
	boolean isTraced();

	/** Adds a remark to the request's trace, if it has one. */
	void trace(String topic, String text);

	/** Returns the method. */
	HttpMethod method();

	/** Changes the method, also for the application. */
	void method(HttpMethod method);

	/** Returns path and query as the client sent them. */
	String unparsedUri();

	/**
	 * Returns what stands before {@link #path()} in the client's URL, such as
	 * {@code spring.webflux.base-path}.
	 */
	String basePath();

	/**
	 * Returns the path that sections match: decoded, except for {@code %2F}, and with no
	 * dot segments, doubled slashes or {@code ;parameters}.
	 */
	String path();

	/**
	 * Changes the path, also for the application. After map_to_storage, this makes the
	 * phases from translate_name on run again, so the access rules of the new path hold.
	 * @param path decoded, as {@link #path()} is
	 */
	void path(String path);

	/**
	 * Returns the path that the request goes on with: normalised, but still encoded and
	 * with its parameters. {@link #unparsedUri()} has the client's spelling.
	 */
	String rawPath();

	/** Returns the query, still encoded, or {@code null}. */
	@Nullable String query();

	/**
	 * Changes the query, also for the application. Escapes are kept, and what a URL
	 * cannot hold is escaped.
	 */
	void query(@Nullable String query);

	/** Returns the file that a hook has mapped the request to, or {@code null}. */
	@Nullable Path filename();

	/** Maps the request to a file. */
	void filename(@Nullable Path filename);

	/**
	 * Puts another file in place of the one that was found. No further sections are
	 * matched.
	 */
	void filename(Path filename, BasicFileAttributes fileInfo);

	/**
	 * Says, in translate_name, by which other path the file is being found. If there is
	 * no such file, that becomes the request's path. If there is, the request keeps its
	 * path and sections. Either way it must pass the access rules of both.
	 * @return the path, normalised
	 */
	String rewrite(String path);

	/**
	 * Returns what map_to_storage found at {@link #filename()}, or {@code null} if there
	 * is no such file.
	 */
	@Nullable BasicFileAttributes fileInfo();

	/**
	 * Returns all of the file that {@link #fileInfo()} describes, which may be open
	 * already. A handler that has changed the file uses {@link Bucket#file} instead.
	 * @throws IllegalStateException if the request maps to no regular file
	 */
	Bucket fileBody();

	/**
	 * Returns the headers, such as {@code Content-Type}, that type_checker found for the
	 * file. The handler of files sends them.
	 */
	Table fileHeaders();

	/** Returns the part of the path that follows the file, or an empty string. */
	String pathInfo();

	/** Sets the part of the path that follows the file. */
	void pathInfo(String pathInfo);

	/** Returns the name of the handler that is meant to answer, or {@code null}. */
	@Nullable String handler();

	/** Names the handler that is meant to answer. */
	void handler(@Nullable String handler);

	/**
	 * Returns the route that metrics file the request under, such as {@code /users/{id}},
	 * or {@code null}.
	 */
	@Nullable String route();

	/** Sets the route, for a handler hook that answers in place of a controller. */
	void route(String route);

	/** Returns the user that check_user_id found, or {@code null}. */
	@Nullable String user();

	/** Sets the user. */
	void user(@Nullable String user);

	/**
	 * Makes check_user_id and auth_checker run for this request. Call it in
	 * access_checker at the latest.
	 */
	void requireAuthentication();

	/**
	 * Tells whether the request comes from somebody in particular: it has a
	 * {@link #user()} or credentials or, from the handler phase on, the application knows
	 * a principal or a session.
	 */
	Mono<Boolean> isPersonal();

	/** Returns the request headers. Changes reach the application. */
	Table headersIn();

	/** Returns the response headers. What hooks put here is dropped on an error. */
	Table headersOut();

	/** Returns the response headers that are sent on success and on an error alike. */
	Table errHeadersOut();

	/**
	 * Returns a copy of those {@link #headersOut()} that the handler and the output
	 * filters set. The others come from earlier phases and the application's web filters,
	 * which set them anew for each request.
	 */
	Table handlerHeaders();

	/** Returns the notes that modules leave for each other. */
	Table notes();

	/** Returns the environment, which carries switches such as {@code no-gzip}. */
	Table env();

	/**
	 * Returns the methods that {@code Allow} lists when a hook answers 405, and that join
	 * a controller's own. Add to it.
	 */
	Set<HttpMethod> allowedMethods();

	/** Returns the status of the response. */
	int status();

	/** Sets the status, for a hook that sends its own body. */
	void status(int status);

	/**
	 * Tells whether the response is an error page, made for a hook's status or for an
	 * exception. It no longer is when an output filter has changed the status.
	 */
	boolean isErrorPage();

	/** Returns what failed, or {@code null}. */
	@Nullable Throwable error();

	/** Returns how many body bytes have gone to the web server. */
	long bytesSent();

	/**
	 * Returns the request body, through the input filters. What is not read here stays
	 * for the application.
	 */
	BrigadeReader input();

	/**
	 * Returns the way to the client, through the output filters. The engine ends the body
	 * if the hook does not.
	 */
	BrigadeWriter output();

	/** Returns the input filters. */
	Filters inputFilters();

	/** Returns the output filters. */
	OutputFilters outputFilters();

}
