package io.apachemod.mod.cache.internal.rules;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.request.Request;

/** Must a safe request bypass the cache? */
public final class Bypass {

	private Bypass() {
	}

	/** Returns why it must, or {@code null} if the cache may answer it. */
	public static @Nullable ForwardReason reason(Request request) {
		if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
			return ForwardReason.METHOD;
		}
		return (request.env().containsHeader("no-cache") || hasBody(request)
				|| request.headersIn().hasElement(HttpHeaders.UPGRADE, "websocket")) ? ForwardReason.BYPASS : null;
	}

	/** The answer may depend on a body, which is no part of the key. */
	private static boolean hasBody(Request request) {
		return request.headersIn().declaredLength() > 0
				|| request.headersIn().containsHeader(HttpHeaders.TRANSFER_ENCODING);
	}

}
