package io.apachemod.support.internal.request;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;

/**
 * The built-in module that works with no setting at all. It tells from headers alone when
 * it would leave a body as it is, so that such a request needs no cycle. In doubt it says
 * that it would not.
 */
public interface AlwaysOnModule {

	/** Tells whether the application may get a request's headers as they are. */
	boolean leavesRequest(Headers request);

	/**
	 * Judges a whole body with the status 200.
	 * @return the name to put in {@code Vary}, an empty string for none, or {@code null}
	 * if the body must pass the filters
	 */
	@Nullable String varyOfUnfiltered(Config config, Headers request, Headers response, long length);

	/** A server's own headers, which are not copied. */
	interface Headers {

		/** Returns all values of a name with commas between them. */
		@Nullable String joined(String name);

	}

}
