package io.apachemod.mod.cache.internal.rules;

import io.apachemod.request.Request;
import io.apachemod.support.internal.request.Dispatch;
import io.apachemod.support.internal.request.ProxyHandover;

/** Where a response comes from. */
public enum ResponseSource {

	/** A file that a URL was mapped to, or one of Spring's static resources. */
	FILE,

	UPSTREAM,

	/** A controller or a handler hook, whose validators say nothing of what will last. */
	CODE;

	public static ResponseSource of(Request request) {
		Dispatch dispatch = request.pool().get(Dispatch.KEY);
		if (dispatch != null && dispatch.hasBegun()) {
			return dispatch.isStaticResource() ? FILE : CODE;
		}
		String handler = request.handler();
		return (handler != null && handler.startsWith(ProxyHandover.HANDLER_PREFIX)) ? UPSTREAM
				: (request.fileInfo() != null) ? FILE : CODE;
	}

}
