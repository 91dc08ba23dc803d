package io.apachemod.mod.cache.internal.flow;

import java.util.List;
import java.util.Locale;

import org.jspecify.annotations.Nullable;

import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.rules.ForwardReason;
import io.apachemod.mod.cache.internal.rules.NotStoredReason;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * Tells what the cache did: in {@code Cache-Status} (RFC 9211), and in httpd's headers
 * and variables.
 */
final class CacheStatus {

	private CacheStatus() {
	}

	static void hit(Request request, long ttl) {
		report(request, Kind.HIT, "hit; ttl=" + ttl, (ttl > 0) ? "cache hit" : "cache hit: stale");
	}

	/** RFC 9211, 2.6: such a request has gone forward, together with another. */
	static void collapsed(Request request, ForwardReason reason, long ttl) {
		report(request, Kind.HIT, "fwd=" + reason.token() + "; collapsed; ttl=" + ttl,
				"cache hit: shares another request's response");
	}

	static void stoodInForOther(Request request, long ttl) {
		report(request, Kind.HIT, "fwd=stale; collapsed; ttl=" + ttl + "; detail=stale-if-error",
				"cache hit: stale, as another request has had no answer");
	}

	static void stored(Request request, ForwardReason reason) {
		report(request, Kind.MISS, "fwd=" + reason.token() + "; stored", "cache miss: storing the response");
	}

	static void forwarded(Request request, ForwardReason reason, @Nullable NotStoredReason refusal) {
		report(request, Kind.MISS, "fwd=" + reason.token() + ((refusal != null) ? "; detail=" + refusal.token() : ""),
				"cache miss: not stored (" + ((refusal != null) ? refusal.token() : reason.token()) + ")");
	}

	static void revalidated(Request request, ForwardReason reason, @Nullable NotStoredReason refusal) {
		report(request, Kind.REVALIDATE,
				"fwd=" + reason.token() + "; fwd-status=304; "
						+ ((refusal != null) ? "detail=" + refusal.token() : "stored"),
				"conditional cache hit: "
						+ ((refusal != null) ? "no longer stored (" + refusal.token() + ")" : "entity refreshed"));
	}

	static void stoodIn(Request request, int status, long ttl) {
		report(request, Kind.HIT, "fwd=stale; fwd-status=" + status + "; ttl=" + ttl + "; detail=stale-if-error",
				"cache hit: stale, in place of a " + status);
	}

	static void unsafe(Request request, boolean invalidated) {
		report(request, invalidated ? Kind.INVALIDATE : Kind.MISS, "fwd=method",
				invalidated ? "cache invalidated by " + request.method() : "cache miss: not stored (method)");
	}

	private static void report(Request request, Kind kind, String parameters, String sentence) {
		Table headers = request.headersOut();
		// Our member follows those of caches further in
		append(headers, "Cache-Status", "apachemod; " + parameters);
		if (request.isTraced()) {
			request.trace("cache", sentence + " (" + parameters + ")");
		}
		request.env().set("cache-status", sentence);
		request.env().set(kind.variable, sentence);
		if (request.config().get(CacheSettings.HEADER)) {
			append(headers, "X-Cache", kind + from(request));
		}
		if (request.config().get(CacheSettings.DETAIL_HEADER)) {
			append(headers, "X-Cache-Detail", "\"" + sentence + "\"" + from(request));
		}
	}

	private static String from(Request request) {
		List<String> names = request.server().names();
		return " from " + (names.isEmpty() ? request.host() : names.get(0));
	}

	private static void append(Table headers, String name, String member) {
		String inner = headers.joined(name);
		headers.set(name, (inner != null) ? inner + ", " + member : member);
	}

	private enum Kind {

		HIT, MISS, REVALIDATE, INVALIDATE;

		private final String variable = "cache-" + name().toLowerCase(Locale.ROOT);

	}

}
