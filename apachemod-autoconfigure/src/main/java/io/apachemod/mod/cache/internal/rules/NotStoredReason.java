package io.apachemod.mod.cache.internal.rules;

import java.util.Locale;

/** Why a response is not stored. */
public enum NotStoredReason {

	/** It is an error page. */
	ERROR,

	/** The variable {@code no-cache} is set. */
	BYPASS,

	/** Its status answers only this request, or is not understood. */
	STATUS,

	/** It says {@code no-store}. */
	NO_STORE,

	/** It says {@code private}. */
	PRIVATE,

	/** It sets a cookie. */
	SET_COOKIE,

	/** It varies on everything. */
	VARY,

	/** It was made for a user, and does not say that it is for everyone. */
	USER,

	/** It starts a session, or shows what is one client's, such as a CSRF token. */
	SESSION,

	/** It states no lifetime, and none may be guessed. */
	NO_FRESHNESS,

	/** It is stale already, and can be neither revalidated nor served so. */
	NOT_FRESH,

	/** What the application chose it by cannot be known. */
	UNKNOWN_CHOICE,

	/** The handler has seen a parameter that the key ignores. */
	IGNORED_PARAMETER,

	/** No store has answered. */
	STORE_AWAY,

	/** No store takes a body of its size. */
	SIZE;

	private final String token = name().toLowerCase(Locale.ROOT).replace('_', '-');

	/** Returns the word for it in {@code Cache-Status}. */
	public String token() {
		return this.token;
	}

}
