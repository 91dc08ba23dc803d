package io.apachemod.mod.cache.internal.rules;

import java.time.Duration;
import java.time.Instant;

import io.apachemod.request.Table;

/** May a stored response that fits a request be reused for it (RFC 9111, 4)? */
public enum Reuse {

	/** It is served. */
	FRESH,

	/** It is served, since the client takes a stale one. */
	STALE,

	/** It is served, and revalidated in the background (RFC 5861, 3). */
	STALE_WHILE_REVALIDATE,

	/** It is stale, or says no-cache, so the handler is asked whether it still holds. */
	REVALIDATE,

	/** As before, but because the client wants a fresher one. */
	REVALIDATE_ON_REQUEST,

	/** The handler is asked for a whole new response. */
	RELOAD;

	/**
	 * Answers for one request.
	 * @param requested those of its directives that are obeyed
	 */
	public static Reuse of(StoredResponse response, Table request, CacheControlDirectives requested, Instant now) {
		return request.containsAny(Validation.FOR_THE_HANDLER) ? RELOAD : of(response, requested, now);
	}

	/** Answers for a request with no conditions. */
	public static Reuse of(StoredResponse response, CacheControlDirectives requested, Instant now) {
		CacheControlDirectives directives = response.directives();
		Freshness freshness = response.freshness();
		if (requested.has("no-cache") || requested.has("no-store")) {
			return RELOAD;
		}
		if (directives.hasUnqualified("no-cache")) {
			return REVALIDATE;
		}
		Duration maxAge = requested.duration("max-age");
		Duration minFresh = requested.duration("min-fresh");
		boolean youngEnough = maxAge == null
				|| (!maxAge.isZero() && freshness.age(now).toSeconds() <= maxAge.toSeconds());
		if (response.isFresh(now)) {
			// RFC 8246: a reload cannot make an immutable response any fresher
			return ((youngEnough || directives.has("immutable"))
					&& (minFresh == null || freshness.isFresh(now.plus(minFresh)))) ? FRESH : REVALIDATE_ON_REQUEST;
		}
		if (!youngEnough || minFresh != null || directives.forbidsStale()) {
			return REVALIDATE;
		}
		boolean tolerated = "".equals(requested.values().get("max-stale"))
				|| freshness.isWithin(requested.duration("max-stale"), now);
		// 5.2.1.1: a client that gives an age wants nothing stale, unless it says so
		if ((tolerated || (maxAge == null && !requested.has("max-stale")))
				&& freshness.isWithin(directives.duration("stale-while-revalidate"), now)) {
			return STALE_WHILE_REVALIDATE;
		}
		return (tolerated && !directives.has("s-maxage")) ? STALE : REVALIDATE;
	}

	public boolean serves() {
		return compareTo(STALE_WHILE_REVALIDATE) <= 0;
	}

}
