package io.apachemod.mod.cache;

import java.time.Duration;
import java.time.Instant;

/** What a stored response that fits a request is good for (RFC 9111, 4). */
enum Reuse {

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

	static Reuse of(StoredResponse response, CacheControlDirectives wishes, Instant now) {
		CacheControlDirectives directives = response.directives();
		Freshness freshness = response.freshness();
		if (wishes.has("no-cache") || wishes.has("no-store")) {
			return RELOAD;
		}
		if (directives.hasUnqualified("no-cache")) {
			return REVALIDATE;
		}
		Duration maxAge = wishes.duration("max-age");
		Duration minFresh = wishes.duration("min-fresh");
		boolean youngEnough = maxAge == null
				|| (!maxAge.isZero() && freshness.age(now).toSeconds() <= maxAge.toSeconds());
		if (freshness.isFresh(now)) {
			// RFC 8246: a reload cannot make an immutable response any fresher
			return ((youngEnough || directives.has("immutable"))
					&& (minFresh == null || freshness.isFresh(now.plus(minFresh)))) ? FRESH : REVALIDATE_ON_REQUEST;
		}
		if (!youngEnough || minFresh != null || mustRevalidate(directives)) {
			return REVALIDATE;
		}
		boolean tolerated = "".equals(wishes.values().get("max-stale"))
				|| freshness.isWithin(wishes.duration("max-stale"), now);
		// 5.2.1.1: a client that gives an age wants nothing stale, unless it says so
		if ((tolerated || (maxAge == null && !wishes.has("max-stale")))
				&& freshness.isWithin(directives.duration("stale-while-revalidate"), now)) {
			return STALE_WHILE_REVALIDATE;
		}
		return (tolerated && !directives.has("s-maxage")) ? STALE : REVALIDATE;
	}

	/**
	 * Tells whether a stored response stands in for the handler's failure (RFC 5861, 4).
	 */
	static boolean standsIn(StoredResponse response, int status, CacheControlDirectives wishes, CachePolicy policy,
			Instant now) {
		CacheControlDirectives directives = response.directives();
		Freshness freshness = response.freshness();
		if (status < 500 || status == 501 || status > 504 || directives.hasUnqualified("no-cache")
				|| (mustRevalidate(directives) && !freshness.isFresh(now))) {
			return false;
		}
		if (wishes.has("stale-if-error") && !directives.has("s-maxage")) {
			return freshness.isWithin(wishes.duration("stale-if-error"), now);
		}
		return directives.has("stale-if-error") ? freshness.isWithin(directives.duration("stale-if-error"), now)
				: policy.staleOnError && (freshness.isFresh(now) || !directives.has("s-maxage"));
	}

	private static boolean mustRevalidate(CacheControlDirectives directives) {
		return directives.has("must-revalidate") || directives.has("proxy-revalidate");
	}

	boolean serves() {
		return compareTo(STALE_WHILE_REVALIDATE) <= 0;
	}

}
