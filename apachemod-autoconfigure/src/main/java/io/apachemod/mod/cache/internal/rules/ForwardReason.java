package io.apachemod.mod.cache.internal.rules;

import java.util.Locale;

/** Why a request goes to the handler (RFC 9211, 2.2). */
public enum ForwardReason {

	/** It is neither a GET nor a HEAD. */
	METHOD,

	/** The cache must stay out of it, or may not share what it has with this client. */
	BYPASS,

	/** Nothing is stored for its URL. */
	URI_MISS,

	/** Nothing that is stored for its URL fits it. */
	VARY_MISS,

	/** A response fits, but its body is gone. */
	MISS,

	/** The response that fits is stale. */
	STALE,

	/** The client wants a fresher response than the one that fits. */
	REQUEST;

	private final String token = name().toLowerCase(Locale.ROOT).replace('_', '-');

	/** Returns the word for it in {@code Cache-Status}. */
	public String token() {
		return this.token;
	}

}
