package io.apachemod.mod.cache.internal.rules;

import java.time.Instant;
import java.time.temporal.ChronoUnit;

import org.jspecify.annotations.Nullable;

/**
 * May a request wait for the response to another, in place of going to the handler (RFC
 * 9111, 4)?
 */
public enum Collapsing {

	/** It may. */
	ALLOWED,

	/** The client wants a response of its own. */
	OWN_RESPONSE_WANTED,

	/** The other's response would have to be revalidated as soon as it is stored. */
	NEVER_FRESH;

	/**
	 * Answers for one request.
	 * @param stale the response that fits it, but may not be reused
	 */
	public static Collapsing of(ForwardReason reason, CacheControlDirectives requested,
			@Nullable StoredResponse stale) {
		if (reason == ForwardReason.REQUEST || requested.has("no-cache") || requested.has("no-store")) {
			return OWN_RESPONSE_WANTED;
		}
		return (stale == null || isEverFresh(stale)) ? ALLOWED : NEVER_FRESH;
	}

	private static boolean isEverFresh(StoredResponse response) {
		return !response.directives().hasUnqualified("no-cache")
				&& (response.freshness().lifetime().toMillis() > 0 || response.isPurged());
	}

	/** A reload cannot get anything newer than what the handler made while it waited. */
	public static boolean satisfiesReload(StoredResponse response, CacheControlDirectives requested,
			Instant waitingSince) {
		return !requested.has("min-fresh")
				&& !response.freshness().born().isBefore(waitingSince.truncatedTo(ChronoUnit.MILLIS));
	}

}
