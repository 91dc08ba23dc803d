package io.apachemod.mod.cache.internal.rules;

import java.time.Duration;
import java.time.Instant;

/** May a stored response stand in for the handler's failure (RFC 5861, 4)? */
public enum StaleIfError {

	/** It may. */
	ALLOWED,

	/** The status is not 500, 502, 503 or 504. */
	NO_FAILURE,

	/** The response must not be served without a revalidation. */
	FORBIDDEN,

	/** It has been stale for longer than {@code stale-if-error} allows. */
	TOO_STALE,

	/** No directive allows it, and {@code CacheStaleOnError} is off. */
	SWITCHED_OFF;

	public static boolean isFailure(int status) {
		return status == 500 || (status >= 502 && status <= 504);
	}

	public static StaleIfError of(StoredResponse response, int status, CacheControlDirectives requested,
			CachePolicy policy, Instant now) {
		CacheControlDirectives directives = response.directives();
		Freshness freshness = response.freshness();
		if (!isFailure(status)) {
			return NO_FAILURE;
		}
		if (directives.hasUnqualified("no-cache") || (directives.forbidsStale() && !response.isFresh(now))) {
			return FORBIDDEN;
		}
		Duration staleness = (requested.has("stale-if-error") && !directives.has("s-maxage"))
				? requested.duration("stale-if-error") : directives.duration("stale-if-error");
		if (staleness != null) {
			return freshness.isWithin(staleness, now) ? ALLOWED : TOO_STALE;
		}
		if (!policy.staleOnError) {
			return SWITCHED_OFF;
		}
		return (response.isFresh(now) || !directives.has("s-maxage")) ? ALLOWED : FORBIDDEN;
	}

}
