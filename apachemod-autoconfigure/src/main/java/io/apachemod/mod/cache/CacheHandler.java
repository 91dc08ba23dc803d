package io.apachemod.mod.cache;

import java.util.List;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.filter.OutputFilter;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/**
 * Sorts requests into those that the cache may answer, those that change it, and the
 * rest.
 */
final class CacheHandler implements HandlerHook {

	private static final Set<HttpMethod> SAFE = Set.of(HttpMethod.GET, HttpMethod.HEAD, HttpMethod.OPTIONS,
			HttpMethod.TRACE);

	private final HttpCache cache;

	CacheHandler(HttpCache cache) {
		this.cache = cache;
	}

	@Override
	public Outcome handle(Request request) {
		ConfiguredStores stores = ConfiguredStores.of(request);
		// A status at this point is that of an error document, which is not the
		// resource's own
		if (stores == null || request.main() != null || request.status() != 200) {
			return Outcome.DECLINED;
		}
		List<CircuitBreakerStore> enabled = stores.enabledFor(request);
		if (!SAFE.contains(request.method())) {
			ResponseListener.place(request);
			return new Invalidation(request, this.cache, !enabled.isEmpty()).begin(request);
		}
		if (enabled.isEmpty()) {
			request.trace("cache", "Passed: no CacheEnable holds here, or a CacheDisable does");
			return Outcome.DECLINED;
		}
		ResponseListener.place(request);
		String bypass = bypass(request);
		if (bypass != null) {
			ResponseListener report = () -> {
				CacheStatus.forwarded(request, bypass, null);
				return OutputFilter.PASS;
			};
			return report.begin(request);
		}
		return new CacheStateMachine(CacheLookup.mapped(request, this.cache, stores, enabled)).make();
	}

	/** Returns why a safe request has nothing to do with the cache, or {@code null}. */
	static @Nullable String bypass(Request request) {
		if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
			return "method";
		}
		return (request.env().containsHeader("no-cache") || hasBody(request)
				|| request.headersIn().hasElement(HttpHeaders.UPGRADE, "websocket")) ? "bypass" : null;
	}

	/** The answer may depend on a body, which is no part of the key. */
	private static boolean hasBody(Request request) {
		return request.headersIn().declaredLength() > 0
				|| request.headersIn().containsHeader(HttpHeaders.TRANSFER_ENCODING);
	}

}
