package io.apachemod.hook;

import io.apachemod.request.Request;

/**
 * The phase access_checker, run-all: the rules that need no user.
 */
@FunctionalInterface
public interface AccessCheckerHook {

	/** Does this hook's part, without blocking. */
	Outcome checkAccess(Request request);

}
