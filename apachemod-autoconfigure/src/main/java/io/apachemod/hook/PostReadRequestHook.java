package io.apachemod.hook;

import io.apachemod.request.Request;

/**
 * The phase post_read_request, run-all: the first look at a request. Only the server's
 * settings are known.
 */
@FunctionalInterface
public interface PostReadRequestHook {

	/** Does this hook's part, without blocking. */
	Outcome postReadRequest(Request request);

}
