package io.apachemod.hook;

import io.apachemod.request.Request;

/**
 * The phase handler, run-first: makes the response. It runs inside the application's web
 * filters, and if all hooks decline, the controllers get the request.
 */
@FunctionalInterface
public interface HandlerHook {

	/** Does this hook's part, without blocking. */
	Outcome handle(Request request);

}
