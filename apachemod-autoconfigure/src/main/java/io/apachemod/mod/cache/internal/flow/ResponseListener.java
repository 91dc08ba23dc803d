package io.apachemod.mod.cache.internal.flow;

import io.apachemod.filter.OutputFilter;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;

/** What the CACHE filter does with the response that the handler is about to make. */
public interface ResponseListener {

	String FILTER = "CACHE";

	PoolKey<ResponseListener> KEY = PoolKey.of("what the cache does with the response");

	ResponseListener NONE = () -> OutputFilter.PASS;

	/**
	 * Is called when status and headers are known; again if an error page takes their
	 * place.
	 */
	OutputFilter onResponse();

	/** Is called before the request goes on to another URL, with no response. */
	default void restoreRequest() {
	}

	/** An error document is asked for in the engine's own way. */
	static Outcome beforeRedirect(Request request) {
		ResponseListener earlier = (request.prev() != null && request.status() == 200) ? request.pool().get(KEY) : null;
		if (earlier != null) {
			earlier.restoreRequest();
		}
		return Outcome.DECLINED;
	}

	/** Is called when an internal redirect has made this listener pointless. */
	default void cancel() {
	}

	/**
	 * Tells whether a stored response will be sent in place of an error with this status.
	 */
	default boolean standsIn(int status) {
		return false;
	}

	static ResponseListener of(Request request) {
		ResponseListener listener = request.pool().get(KEY);
		return (listener != null && request.outputFilters().names().contains(FILTER)) ? listener : NONE;
	}

	/** Places the filter, with nothing to do yet. */
	static void placeFilter(Request request) {
		ResponseListener earlier = request.pool().get(KEY);
		if (earlier != null) {
			earlier.cancel();
			NONE.listenTo(request);
		}
		if (!request.outputFilters().names().contains(FILTER)) {
			request.outputFilters().add(FILTER);
		}
	}

	/** Leaves the request to the handler, and listens for its response. */
	default Outcome listenTo(Request request) {
		request.pool().ifAlive(() -> {
			request.pool().set(KEY, this);
			return this;
		});
		return Outcome.DECLINED;
	}

}
