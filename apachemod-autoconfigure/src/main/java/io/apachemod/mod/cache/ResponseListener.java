package io.apachemod.mod.cache;

import io.apachemod.filter.OutputFilter;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;

/** What the CACHE filter does with the response that the handler is about to make. */
interface ResponseListener {

	String FILTER = "CACHE";

	PoolKey<ResponseListener> KEY = PoolKey.of("what the cache does with the response");

	ResponseListener NONE = () -> OutputFilter.PASS;

	/**
	 * Is called when status and headers are known; again if an error page takes their
	 * place.
	 */
	OutputFilter onResponse();

	/** Is called when an internal redirect has made this watch pointless. */
	default void cancel() {
	}

	static ResponseListener of(Request request) {
		ResponseListener watch = request.pool().get(KEY);
		return (watch != null && request.outputFilters().names().contains(FILTER)) ? watch : NONE;
	}

	/** Places the filter, with nothing to do yet. */
	static void place(Request request) {
		ResponseListener earlier = request.pool().get(KEY);
		if (earlier != null) {
			earlier.cancel();
			NONE.begin(request);
		}
		if (!request.outputFilters().names().contains(FILTER)) {
			request.outputFilters().add(FILTER);
		}
	}

	/** Leaves the request to the handler, under this watch. */
	default Outcome begin(Request request) {
		request.pool().ifAlive(() -> {
			request.pool().set(KEY, this);
			return this;
		});
		return Outcome.DECLINED;
	}

}
