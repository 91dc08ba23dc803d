package io.apachemod.mod.cache;

import java.util.Set;

import org.jspecify.annotations.Nullable;

/**
 * The head of a response in the cache.
 *
 * @param directives those that the cache goes by, which may have come from a targeted
 * field
 * @param anonymous whether it was given to a request with no cookie and no user
 * @param route what metrics filed the first request under
 */
record StoredResponse(int status, StoredHeaders headers, Selector selector, Freshness freshness,
		CacheDirectives directives, Set<String> tags, boolean anonymous, @Nullable String route) {

	private static final int OVERHEAD = 900;

	long weight() {
		return OVERHEAD + this.headers.weight() + this.selector.weight()
				+ this.tags.stream().mapToLong((tag) -> 60L + tag.length()).sum();
	}

}
