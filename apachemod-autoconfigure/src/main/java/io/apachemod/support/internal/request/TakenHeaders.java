package io.apachemod.support.internal.request;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

import org.springframework.http.HttpHeaders;
import org.springframework.util.LinkedMultiValueMap;

import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;

/**
 * The headers with the client's address that Boot's handling of forwarded headers has
 * taken from a request, as they came.
 */
public final class TakenHeaders {

	private static final String FORWARDED_FOR = "X-Forwarded-For";

	private static final PoolKey<HttpHeaders> KEY = PoolKey.of("headers that the web server has taken");

	private TakenHeaders() {
	}

	/** Returns what Spring's handling takes of these. */
	public static HttpHeaders bySpring(Function<String, List<String>> received) {
		List<String> values = received.apply(FORWARDED_FOR);
		return values.isEmpty() ? HttpHeaders.EMPTY
				: new HttpHeaders(new LinkedMultiValueMap<>(Map.of(FORWARDED_FOR, values)));
	}

	/** An adapter calls this before it runs a request. */
	public static void note(Request request, HttpHeaders taken) {
		if (!taken.isEmpty()) {
			request.pool().set(KEY, HttpHeaders.copyOf(taken));
		}
	}

	public static HttpHeaders of(Request request) {
		return Objects.requireNonNullElse(request.pool().get(KEY), HttpHeaders.EMPTY);
	}

}
