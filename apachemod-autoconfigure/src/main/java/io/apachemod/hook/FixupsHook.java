package io.apachemod.hook;

import io.apachemod.request.Request;

/**
 * The phase fixups, run-all: the last changes before the handler.
 */
@FunctionalInterface
public interface FixupsHook {

	/** Does this hook's part, without blocking. */
	Outcome fixUp(Request request);

}
