package io.apachemod.mod.cache.internal.rules;

import java.util.HashMap;
import java.util.Map;

import io.apachemod.request.Table;

/**
 * How a user's response is read where the cache is that user's private one (RFC 9111, 1).
 */
public final class PrivateResponses {

	private PrivateResponses() {
	}

	/**
	 * Tells whether a response is for its user alone. A targeted field cannot share what
	 * {@code Cache-Control} keeps private.
	 * @param directives those that the cache goes by
	 */
	public static boolean isOne(Table headers, CacheControlDirectives directives) {
		return directives.hasUnqualified("private") || CacheControlDirectives.of(headers).hasUnqualified("private");
	}

	/** Leaves out what speaks to shared caches only. */
	public static CacheControlDirectives directivesOf(CacheControlDirectives sent) {
		Map<String, String> values = new HashMap<>(sent.values());
		values.remove("public");
		values.remove("s-maxage");
		values.put("private", "");
		return new CacheControlDirectives(values);
	}

}
