package io.apachemod.mod.cache;

import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.request.Table;

/**
 * One response in the cache, with its plain body and each coding that has been asked for.
 *
 * @param route what metrics filed the first request under
 */
record StoredResponse(int status, StoredHeaders headers, ByteBuffer body, Selector selector, Freshness freshness,
		boolean forEveryone, @Nullable String route, Map<String, ByteBuffer> renditions) {

	private static final int OVERHEAD = 600;

	long weight() {
		return OVERHEAD + this.headers.weight() + this.selector.weight() + this.body.capacity()
				+ this.renditions.values().stream().mapToLong(ByteBuffer::capacity).sum();
	}

	/** Tells whether the client already has this response (RFC 9111, 4.3.2). */
	boolean isHeldBy(Table request) {
		if (this.status / 100 != 2) {
			return false;
		}
		Table stored = this.headers.table();
		if (request.containsHeader(HttpHeaders.IF_NONE_MATCH)) {
			String tag = stored.getFirst(HttpHeaders.ETAG);
			return request.elements(HttpHeaders.IF_NONE_MATCH)
				.stream()
				.anyMatch((held) -> held.equals("*")
						|| (tag != null && Table.opaqueTag(held).equals(Table.opaqueTag(tag))));
		}
		Instant since = request.date(HttpHeaders.IF_MODIFIED_SINCE);
		if (since == null) {
			return false;
		}
		Instant modified = stored
			.date(stored.containsHeader(HttpHeaders.LAST_MODIFIED) ? HttpHeaders.LAST_MODIFIED : HttpHeaders.DATE);
		return modified != null && !modified.isAfter(since);
	}

}
