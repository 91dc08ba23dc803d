package io.apachemod.mod.cache;

import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Set;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * Answers from the cache where it can, and otherwise leaves a note for the CACHE filter
 * on why not.
 */
final class CacheHandler implements HandlerHook {

	static final String FILTER = "CACHE";

	private static final Set<HttpMethod> SAFE = Set.of(HttpMethod.GET, HttpMethod.HEAD, HttpMethod.OPTIONS,
			HttpMethod.TRACE);

	/** Requests that only the handler can answer. */
	private static final List<String> FOR_THE_HANDLER = List.of(HttpHeaders.RANGE, HttpHeaders.IF_MATCH,
			HttpHeaders.IF_UNMODIFIED_SINCE);

	/** In the configuration's pool, so that a reload drops what the old rules made. */
	private static final PoolKey<MemoryStore> STORE = PoolKey.of("memory cache");

	private final Clock clock;

	CacheHandler(Clock clock) {
		this.clock = clock;
	}

	@Override
	public Outcome handle(Request request) {
		// A status at this point is that of an error document, which is not the
		// resource's own
		if (!CacheSettings.isEnabled(request.config(), request.path()) || request.main() != null
				|| request.status() != 200) {
			return Outcome.DECLINED;
		}
		if (!request.outputFilters().names().contains(FILTER)) {
			request.outputFilters().add(FILTER);
		}
		Lookup lookup = new Lookup(request, store(request), this.clock);
		HttpMethod method = request.method();
		if (!SAFE.contains(method)) {
			Invalidation invalidation = new Invalidation(lookup);
			return lookup.forward("method", (status) -> invalidation.onResponse());
		}
		if (!method.equals(HttpMethod.GET) && !method.equals(HttpMethod.HEAD)) {
			return lookup.forward("method");
		}
		return request.headersIn().hasElement(HttpHeaders.UPGRADE, "websocket") ? lookup.forward("bypass")
				: look(lookup, request);
	}

	private Outcome look(Lookup lookup, Request request) {
		Instant now = this.clock.instant();
		Table headers = request.headersIn();
		CacheDirectives wishes = CacheDirectives.ofRequest(headers);
		List<StoredResponse> variants = lookup.store().get(lookup.key());
		StoredResponse found = variants.stream().filter(lookup::fits).findFirst().orElse(null);
		String reason;
		if (found == null) {
			reason = variants.isEmpty() ? "uri-miss" : "vary-miss";
		}
		else if (!found.freshness().isFresh(now)) {
			reason = "stale";
		}
		else if (wishes.has("no-cache") || wishes.has("no-store") || !found.freshness().satisfies(wishes, now)
				|| FOR_THE_HANDLER.stream().anyMatch(headers::containsHeader)) {
			reason = "request";
		}
		else if (found.forEveryone()) {
			return serve(lookup, found, now);
		}
		else {
			return Outcome.later(request.isPersonal()
				.map((personal) -> personal ? miss(lookup, "bypass", wishes, true) : serve(lookup, found, now)));
		}
		return Outcome.later(request.isPersonal().map((personal) -> miss(lookup, reason, wishes, personal)));
	}

	private static Outcome miss(Lookup lookup, String reason, CacheDirectives wishes, boolean personal) {
		if (wishes.has("only-if-cached")) {
			return Outcome.status(504);
		}
		boolean mayStore = lookup.request().method().equals(HttpMethod.GET) && !wishes.has("no-store");
		return mayStore ? lookup.forward(reason, (status) -> Fill.begin(lookup, personal, status))
				: lookup.forward(reason);
	}

	private static Outcome serve(Lookup lookup, StoredResponse response, Instant now) {
		Request request = lookup.request();
		Table headers = request.headersOut();
		response.headers().writeTo(headers);
		long age = response.freshness().age(now).toSeconds();
		headers.set(HttpHeaders.AGE, Long.toString(age));
		Lookup.report(headers, "hit; ttl=" + (response.freshness().lifetime().toSeconds() - age));
		if (response.route() != null) {
			request.route(response.route());
		}
		request.outputFilters().startAt(FILTER);
		if (response.isHeldBy(request.headersIn())) {
			request.status(304);
			return Outcome.OK;
		}
		request.status(response.status());
		headers.setContentLength(response.body().remaining());
		return Outcome.after(request.output()
			.pass(Brigade.of(lookup.renditions(response), Bucket.immortal(response.body()), Bucket.eos())));
	}

	private static MemoryStore store(Request request) {
		return request.server()
			.pool()
			.computeIfAbsent(STORE, () -> new MemoryStore(request.config().get(CacheSettings.MEMORY_SIZE).toBytes()));
	}

}
