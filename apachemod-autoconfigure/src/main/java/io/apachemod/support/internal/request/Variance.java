package io.apachemod.support.internal.request;

import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.pool.Pool;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;

/**
 * What rules have looked at, other than the URL, on the way to a response. It outlasts
 * internal redirects, and takes in subrequests.
 */
public final class Variance {

	/** Holds the names for Vary, which may be none. */
	private static final PoolKey<Set<String>> KEY = PoolKey.of("what rules have looked at");

	private static final Pattern BEYOND_URL = Pattern
		.compile("(?i)HTTP_(?!HOST).*|(CONN_)?REMOTE_.*|SSL_.*|TIME.*|AUTH_TYPE|IPV6|HTTP2|SERVER_(ADDR|PROTOCOL)");

	private Variance() {
	}

	/** Tells whether a variable can differ between requests for one URL. */
	public static boolean isBeyondUrl(String variable) {
		return BEYOND_URL.matcher(variable).matches();
	}

	/** Notes that another request for the same URL might be answered otherwise. */
	public static void note(Request request) {
		note(request, null);
	}

	public static void note(Request request, @Nullable String header) {
		Pool pool = request.root().pool();
		Set<String> headers = pool.ifAlive(() -> pool.computeIfAbsent(KEY, CopyOnWriteArraySet::new));
		if (headers != null && header != null) {
			headers.add(header);
		}
	}

	/**
	 * Tells whether the response is right only for requests that pass the rules alike.
	 */
	public static boolean isNoted(Request request) {
		return request.root().pool().get(KEY) != null;
	}

	/** Puts back into {@code Vary} what a redirect or a handler has dropped. */
	public static void restoreVary(Request request) {
		Set<String> headers = request.pool().get(KEY);
		if (headers != null) {
			headers.forEach((header) -> request.headersOut().merge(HttpHeaders.VARY, header));
		}
	}

}
