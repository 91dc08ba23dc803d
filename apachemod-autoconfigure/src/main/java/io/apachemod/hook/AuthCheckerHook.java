package io.apachemod.hook;

import io.apachemod.request.Request;

/**
 * The phase auth_checker, run-first: decides whether the user may go on. It runs only
 * where authentication is required, and if all hooks decline, the answer is 500.
 */
@FunctionalInterface
public interface AuthCheckerHook {

	/** Does this hook's part, without blocking. */
	Outcome checkAuth(Request request);

}
