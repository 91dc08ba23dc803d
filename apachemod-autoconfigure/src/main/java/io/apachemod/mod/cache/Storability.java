package io.apachemod.mod.cache;

import java.util.List;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.request.Table;

/** May a response be stored (RFC 9111, 3)? */
final class Storability {

	private static final Set<Integer> STATUSES = Set.of(200, 203, 204, 300, 301, 302, 303, 307, 308, 404, 405, 410, 414,
			501);

	private Storability() {
	}

	/**
	 * Tells whether a response may be stored for, and served to, a request that comes
	 * from somebody in particular.
	 */
	static boolean isForEveryone(CacheDirectives response) {
		return response.has("public") || response.has("s-maxage");
	}

	/**
	 * Returns why a response with explicit freshness is not stored, or {@code null} if it
	 * may be.
	 * @param headers as they will be sent
	 */
	static @Nullable String refusal(int status, Table headers, CacheDirectives directives, boolean personal) {
		if (!STATUSES.contains(status)) {
			return "status";
		}
		for (String directive : List.of("no-store", "private", "no-cache")) {
			if (directives.has(directive)) {
				return directive;
			}
		}
		if (headers.containsHeader(HttpHeaders.SET_COOKIE)) {
			return "set-cookie";
		}
		if (headers.hasElement(HttpHeaders.VARY, "*")) {
			return "vary";
		}
		return (personal && !isForEveryone(directives)) ? "user" : null;
	}

}
