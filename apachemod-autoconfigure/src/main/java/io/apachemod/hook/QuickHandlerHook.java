package io.apachemod.hook;

import io.apachemod.request.Request;

/**
 * The phase quick_handler, run-first. An answer here skips every later phase but logging:
 * access rules and the application's web filters too.
 */
@FunctionalInterface
public interface QuickHandlerHook {

	/** Does this hook's part, without blocking. */
	Outcome handleQuickly(Request request);

}
