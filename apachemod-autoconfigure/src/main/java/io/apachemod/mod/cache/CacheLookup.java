package io.apachemod.mod.cache;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Bucket;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/** One request's search of the stores. */
final class CacheLookup {

	/** Conditions that only the handler can judge (RFC 9111, 4.3.2). */
	private static final List<String> FOR_THE_HANDLER = List.of(HttpHeaders.IF_MATCH, HttpHeaders.IF_UNMODIFIED_SINCE);

	final Request request;

	final HttpCache cache;

	final MemoryStore memory;

	final CachePolicy policy;

	final String key;

	/** The request's directives that count. */
	final CacheControlDirectives wishes;

	final ImplicitVary choices;

	private final List<CircuitBreakerStore> stores;

	private final @Nullable String origin;

	private CacheLookup(Request request, HttpCache cache, ConfiguredStores all, List<CircuitBreakerStore> stores, boolean mapped) {
		this.request = request;
		this.cache = cache;
		this.memory = all.memory();
		this.stores = stores;
		this.policy = CachePolicy.of(request.config());
		this.key = CacheKeys.of(request, this.policy);
		this.wishes = wishesOf(request, this.policy);
		this.choices = new ImplicitVary(request, mapped);
		this.origin = mapped ? originOf(request, this.policy) : null;
	}

	static CacheLookup mapped(Request request, HttpCache cache, ConfiguredStores all, List<CircuitBreakerStore> stores) {
		return new CacheLookup(request, cache, all, stores, true);
	}

	static CacheLookup unmapped(Request request, HttpCache cache, ConfiguredStores all, List<CircuitBreakerStore> stores) {
		return new CacheLookup(request, cache, all, stores, false);
	}

	private static CacheControlDirectives wishesOf(Request request, CachePolicy policy) {
		CacheControlDirectives sent = CacheControlDirectives.ofRequest(request.headersIn());
		if (sent.values().isEmpty()) {
			return sent;
		}
		if (CacheStateMachine.isBackground(request)) {
			return CacheControlDirectives.NONE;
		}
		boolean ignored = request.config().get(CacheSettings.IGNORE_CACHE_CONTROL);
		Map<String, String> counted = new HashMap<>(sent.values());
		counted.keySet()
			.removeIf((name) -> (ignored && !name.equals("only-if-cached"))
					|| (policy.storeNoStore && name.equals("no-store")));
		return new CacheControlDirectives(counted);
	}

	private static String originOf(Request request, CachePolicy policy) {
		StringBuilder origin = new StringBuilder(request.basePath())
			.append(policy.significant(request.rawPath() + ((request.query() != null) ? "?" + request.query() : "")))
			.append(' ')
			.append((request.fileInfo() != null) ? request.filename() : Objects.toString(request.handler(), ""));
		for (String filter : request.outputFilters().names()) {
			if (filter.equals(ResponseListener.FILTER)) {
				break;
			}
			origin.append(' ').append(filter);
		}
		String spelling = (request.fileInfo() == null && request.handler() == null) ? CacheKeys.oddSpelling(request)
				: null;
		return ((spelling != null) ? origin.append(VariantKey.SPELT).append(spelling) : origin).toString();
	}

	/**
	 * Returns what the URL was mapped to, and the filters that a body passes before it is
	 * stored.
	 */
	String origin() {
		return Objects.requireNonNull(this.origin);
	}

	/** Asks the stores in their order, until one has a fresh response that fits. */
	Outcome search(Function<Findings, Outcome> next) {
		return search(0, new Findings(), next);
	}

	private Outcome search(int index, Findings findings, Function<Findings, Outcome> next) {
		Match match = findings.match;
		if (index == this.stores.size() || (match != null && reuseOf(match) == Reuse.FRESH)) {
			return next.apply(findings);
		}
		CircuitBreakerStore store = this.stores.get(index);
		return ImmediateMonos.then(store.find(this.key), (found) -> {
			findings.answers.add(new Answer(store, found.mark()));
			found.entries().forEach((entry) -> consider(new Match(store, entry), findings));
			return search(index + 1, findings, next);
		}, () -> search(index + 1, findings, next));
	}

	/** Of several that fit, the most recent holds (RFC 9111, 4). */
	private void consider(Match candidate, Findings findings) {
		StoredResponse response = candidate.response();
		if (response.freshness().heuristic() && !response.hasChoices()) {
			return;
		}
		VariantKey selector = response.selector();
		findings.anyVariant = (findings.anyVariant != null) ? findings.anyVariant : selector;
		Match best = findings.match;
		if ((best == null || response.freshness().received().isAfter(best.response().freshness().received()))
				&& selector.fits(this.request.headersIn(), this.origin,
						selector.varying().isEmpty() ? null : response.headers().get(HttpHeaders.CONTENT_LANGUAGE))
				&& this.choices.fit(selector)) {
			findings.match = candidate;
		}
	}

	void countMiss() {
		this.stores.get(0).count(StoreStatistics.Result.MISS);
	}

	Reuse reuseOf(Match match) {
		if (CacheStateMachine.isBackground(this.request)) {
			return Reuse.REVALIDATE;
		}
		return this.request.headersIn().containsAny(FOR_THE_HANDLER) ? Reuse.RELOAD
				: Reuse.of(match.response(), this.wishes, this.cache.now());
	}

	Outcome withBody(Match match, Function<Bucket, Outcome> next, Supplier<Outcome> ifGone) {
		return ImmediateMonos.then(match.store().body(match.entry(), this.request.pool()),
				(body) -> (body.length() == match.entry().length()) ? next.apply(body) : ifGone.get(), ifGone);
	}

	/** An entry that fits the request. */
	record Match(CircuitBreakerStore store, CacheEntry entry) {

		StoredResponse response() {
			return CacheEntries.responseOf(this.entry);
		}

	}

	/** A store that has answered, and so may be offered the response. */
	record Answer(CircuitBreakerStore store, long mark) {
	}

	static final class Findings {

		private final List<Answer> answers = new ArrayList<>(2);

		private @Nullable Match match;

		private @Nullable VariantKey anyVariant;

		List<Answer> answers() {
			return this.answers;
		}

		@Nullable Match match() {
			return this.match;
		}

		/**
		 * Returns the selector of some response under the key, which tells what the
		 * resource varies on.
		 */
		@Nullable VariantKey anyVariant() {
			return this.anyVariant;
		}

	}

}
