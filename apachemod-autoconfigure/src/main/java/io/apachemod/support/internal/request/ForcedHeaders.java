package io.apachemod.support.internal.request;

import java.util.List;

import org.jspecify.annotations.Nullable;

import io.apachemod.request.Request;

/**
 * The request headers that the configuration has set, and that therefore are not the
 * client's word.
 */
public final class ForcedHeaders {

	private static final String NOTE = "forced-request-headers";

	private ForcedHeaders() {
	}

	public static void add(Request request, String name) {
		if (ApplicationUpstream.isFront(request.config())) {
			request.notes().merge(NOTE, name);
		}
	}

	/** Returns the value of such a header, or {@code null} for any other. */
	public static @Nullable String valueOf(Request request, String name) {
		List<String> values = request.notes().hasElement(NOTE, name) ? request.headersIn().elements(name) : List.of();
		return values.isEmpty() ? null : values.get(values.size() - 1);
	}

}
