package io.apachemod.hook;

import io.apachemod.request.Request;

/**
 * The phase type_checker, run-first: settles the content type and the handler name.
 */
@FunctionalInterface
public interface TypeCheckerHook {

	/** Does this hook's part, without blocking. */
	Outcome checkType(Request request);

}
