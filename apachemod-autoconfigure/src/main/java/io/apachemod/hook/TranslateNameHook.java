package io.apachemod.hook;

import io.apachemod.request.Request;

/**
 * The phase translate_name, run-first: may change the path, query, method, file name and
 * handler.
 */
@FunctionalInterface
public interface TranslateNameHook {

	/** Does this hook's part, without blocking. */
	Outcome translateName(Request request);

}
