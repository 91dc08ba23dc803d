package io.apachemod.mod.cache;

import org.jspecify.annotations.Nullable;

import io.apachemod.request.Request;

/**
 * A bean of this type adds a part to the key of every cached URL, such as a tenant.
 * Requests share a stored response only if they have the same value for it. The bean's
 * name tells it from other parts, so a new name makes the stored entries misses.
 */
@FunctionalInterface
public interface CacheKeyPart {

	/**
	 * Returns a request's value. It is asked before each lookup, behind the application's
	 * web filters, and must not block. If it throws, the request neither reads nor fills
	 * the cache.
	 * @return {@code null} for none, which is not the same as an empty text
	 */
	@Nullable String valueFor(Request request);

}
