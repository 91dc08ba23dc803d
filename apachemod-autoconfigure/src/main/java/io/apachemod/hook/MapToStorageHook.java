package io.apachemod.hook;

import io.apachemod.request.Request;

/**
 * The phase map_to_storage, run-first: finds out what the request maps to. The sections
 * that match are merged after it.
 */
@FunctionalInterface
public interface MapToStorageHook {

	/** Does this hook's part, without blocking. */
	Outcome mapToStorage(Request request);

}
