package io.apachemod.mod.cache;

import org.jspecify.annotations.Nullable;

/**
 * Who a request comes from, as far as the cache must care.
 *
 * @param personal whether it has credentials, a principal or a session
 * @param cookies whether it has any cookie
 */
record ClientIdentity(boolean personal, boolean cookies) {

	boolean isAnonymous() {
		return !this.personal && !this.cookies;
	}

	/**
	 * Returns why a response is neither stored for such a request nor served to it, or
	 * {@code null}.
	 */
	@Nullable String refusal(CacheControlDirectives directives, Freshness freshness) {
		if (this.personal && !isForEveryone(directives)) {
			return "user";
		}
		return (freshness.heuristic() && !isAnonymous()) ? "no-freshness" : null;
	}

	/**
	 * Tells whether a response serves any request, so that nobody need find out who asks.
	 */
	static boolean isIrrelevantTo(StoredResponse response) {
		return isForEveryone(response.directives()) && !response.freshness().heuristic();
	}

	private static boolean isForEveryone(CacheControlDirectives directives) {
		return directives.has("public") || directives.has("s-maxage");
	}

}
