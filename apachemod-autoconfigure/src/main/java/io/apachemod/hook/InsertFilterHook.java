package io.apachemod.hook;

import io.apachemod.request.Request;

/**
 * The phase insert_filter: places filters. Every hook runs, also before an error page.
 */
@FunctionalInterface
public interface InsertFilterHook {

	/** Does this hook's part, without blocking. */
	void insertFilters(Request request);

}
