package io.apachemod.hook;

import org.jspecify.annotations.Nullable;

import io.apachemod.request.Request;

/**
 * Makes the page for the request's {@link Request#status() status}, when a hook has
 * answered with one or the application has thrown. The first that has a document makes
 * it: by writing it, by an {@link Request#internalRedirect internal redirect}, or by
 * answering with another status.
 */
@FunctionalInterface
public interface ErrorDocumentHook {

	/**
	 * Returns what makes the page, or {@code null} to leave that to others. Nothing has
	 * been changed yet when this is called.
	 * @param status from 300 to 599
	 */
	@Nullable HandlerHook documentFor(Request request, int status);

	/**
	 * Tells whether a response that a handler or the application has made itself gives
	 * way to the error page of its status. Of its headers, only a 401's challenge stays.
	 * @param status from 400 to 599
	 */
	default boolean overrides(Request request, int status) {
		return false;
	}

}
