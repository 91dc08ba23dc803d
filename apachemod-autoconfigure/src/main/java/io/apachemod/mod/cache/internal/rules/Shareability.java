package io.apachemod.mod.cache.internal.rules;

import org.jspecify.annotations.Nullable;

/** May a response be stored for this client, and served to it (RFC 9111, 3.5)? */
public final class Shareability {

	private Shareability() {
	}

	/** Returns why not, or {@code null} if it may. */
	static @Nullable NotStoredReason refusal(ClientIdentity client, CacheControlDirectives directives,
			Freshness freshness) {
		if (client.personal() && !isPublic(directives)) {
			return NotStoredReason.USER;
		}
		return (freshness.heuristic() && !client.isAnonymous()) ? NotStoredReason.NO_FRESHNESS : null;
	}

	/** Answers for a response that fits, as a user's own does nobody else. */
	public static boolean allows(ClientIdentity client, StoredResponse response) {
		return response.isForOneUser() || refusal(client, response.directives(), response.freshness()) == null;
	}

	/**
	 * Tells whether a response serves any client, so that nobody need find out who asks.
	 */
	public static boolean allowsAnyClient(StoredResponse response) {
		return isPublic(response.directives()) && !response.freshness().heuristic();
	}

	private static boolean isPublic(CacheControlDirectives directives) {
		return directives.has("public") || directives.has("s-maxage");
	}

}
