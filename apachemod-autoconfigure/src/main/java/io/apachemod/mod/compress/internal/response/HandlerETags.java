package io.apachemod.mod.compress.internal.response;

import java.nio.charset.StandardCharsets;
import java.util.UUID;

import org.springframework.util.ConcurrentLruCache;

import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * The entity tags that look like ours, such as {@code "x-br"}, but that a handler has
 * given a resource itself. Nothing in a request tells the two apart.
 */
final class HandlerETags {

	private static final int MOST_REMEMBERED = 10_000;

	private final ConcurrentLruCache<UUID, Boolean> seen = new ConcurrentLruCache<>(MOST_REMEMBERED, (key) -> true);

	void add(Request request, String tag) {
		this.seen.get(key(request, tag));
	}

	void remove(Request request, String tag) {
		if (this.seen.size() > 0) {
			this.seen.remove(key(request, tag));
		}
	}

	boolean contains(Request request, String tag) {
		return this.seen.size() > 0 && this.seen.contains(key(request, tag));
	}

	/** A hash, as a client chooses how long a URL is. */
	private static UUID key(Request request, String tag) {
		return UUID.nameUUIDFromBytes((request.host() + " " + request.unparsedUri() + " " + Table.opaqueTag(tag))
			.getBytes(StandardCharsets.UTF_8));
	}

}
