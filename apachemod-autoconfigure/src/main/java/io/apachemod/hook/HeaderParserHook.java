package io.apachemod.hook;

import io.apachemod.request.Request;

/**
 * The phase header_parser, run-all: the first phase with the request's final settings.
 */
@FunctionalInterface
public interface HeaderParserHook {

	/** Does this hook's part, without blocking. */
	Outcome parseHeaders(Request request);

}
