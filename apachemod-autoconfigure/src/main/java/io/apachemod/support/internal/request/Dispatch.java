package io.apachemod.support.internal.request;

import java.security.Principal;
import java.util.List;
import java.util.Map;
import java.util.Set;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.pool.PoolKey;

/**
 * Tells a cache what the application's framework chose a response by, since that sends no
 * {@code Vary}. It is there from the handler phase on. Not for implementing.
 */
public interface Dispatch {

	/** Where the request's pool has it. */
	PoolKey<Dispatch> KEY = PoolKey.of("how the application chooses the response");

	/**
	 * Says that {@link #valueOf} may be asked, in any thread. A handler hook calls it
	 * before it waits for anything.
	 */
	default void prepare() {
	}

	/**
	 * Gives the principals that the container and the web filters have found, or nothing
	 * if it is too late to know. A handler hook calls it before it waits for anything.
	 */
	Mono<List<Principal>> principals();

	/** Starts keeping track. A handler hook calls it before it declines. */
	void watch();

	/**
	 * Tells whether a handler that this request may go to is mapped by the method HEAD,
	 * by a range or by a condition, or cannot do without one.
	 */
	boolean needsRequestAsItCame();

	/**
	 * Tells whether the handler writes from threads of its own and keeps the request
	 * until it is done, so that no other handler can have it.
	 */
	default boolean holdsRequest() {
		return false;
	}

	/** Tells whether the request has gone to the application's handlers. */
	boolean hasBegun();

	/** Tells whether the handler that was chosen is the one for static resources. */
	boolean isStaticResource();

	/**
	 * Tells whether the response so far is its client's alone, whatever its headers say,
	 * as when it starts a session.
	 */
	boolean isForOneClient();

	/**
	 * Returns what the response and its subrequests have been chosen by so far, or
	 * {@code null} if that cannot be compared between requests.
	 */
	@Nullable Choices choices();

	/**
	 * Returns this request's value for one of {@link Choices#others()}, or {@code null}
	 * if it cannot be known.
	 */
	@Nullable String valueOf(String name);

	/**
	 * What a response was chosen by.
	 *
	 * @param headers names of request headers, in lower case
	 * @param others the value of all else, such as the locale, under names with a colon
	 */
	record Choices(Set<String> headers, Map<String, String> others) {

	}

}
