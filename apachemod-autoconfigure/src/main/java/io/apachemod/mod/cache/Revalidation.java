package io.apachemod.mod.cache;

import java.util.List;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.filter.OutputFilter;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Representation;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * Asks the handler whether a stored response still holds (RFC 9111, 4.3), and has its
 * body ready.
 */
final class Revalidation {

	static final String FILTER = "CACHE_NOT_MODIFIED";

	private static final PoolKey<String> STORED_TYPE = PoolKey.of("type of the response that is revalidated");

	static final List<String> CONDITIONS = List.of(HttpHeaders.IF_NONE_MATCH, HttpHeaders.IF_MODIFIED_SINCE);

	private final CacheLookup lookup;

	private final Request request;

	private final CacheLookup.Match stale;

	private final Bucket body;

	private final Table clientsConditions = new Table();

	Revalidation(CacheLookup lookup, CacheLookup.Match stale, Bucket body) {
		this.lookup = lookup;
		this.request = lookup.request;
		this.stale = stale;
		this.body = body;
	}

	/**
	 * Conditions apply only where the answer would be a success (RFC 9110, 13.2.1). With
	 * no choices, a 304 might be about another variant that has the same tag.
	 */
	static boolean isPossible(StoredResponse response) {
		Representation validators = response.headers().representation();
		return response.status() / 100 == 2 && response.hasChoices()
				&& (validators.tag() != null || validators.modified() != null);
	}

	/**
	 * A 304 has no type, and expiry and header rules must judge it as they did the whole
	 * response.
	 */
	static OutputFilter restoreType(Request request) {
		String type = request.pool().get(STORED_TYPE);
		if (type != null && !request.headersOut().containsHeader(HttpHeaders.CONTENT_TYPE)) {
			request.headersOut().set(HttpHeaders.CONTENT_TYPE, type);
		}
		return OutputFilter.PASS;
	}

	CacheLookup.Match stale() {
		return this.stale;
	}

	boolean hasAsked() {
		return isPossible(this.stale.response());
	}

	/**
	 * Puts the stored validators in place of the client's, so that a 304 is about the
	 * stored body.
	 */
	void addConditions() {
		if (!hasAsked()) {
			return;
		}
		Table headers = this.request.headersIn();
		StoredHeaders stored = this.stale.response().headers();
		for (String name : CONDITIONS) {
			headers.getOrEmpty(name).forEach((value) -> this.clientsConditions.add(name, value));
			headers.unset(name);
		}
		if (stored.representation().tag() != null) {
			headers.set(HttpHeaders.IF_NONE_MATCH, stored.representation().tag());
		}
		if (stored.representation().modified() != null) {
			headers.set(HttpHeaders.IF_MODIFIED_SINCE, stored.get(HttpHeaders.LAST_MODIFIED));
		}
		String type = stored.get(HttpHeaders.CONTENT_TYPE);
		if (type != null) {
			this.request.pool().set(STORED_TYPE, type);
			this.request.outputFilters().add(FILTER);
		}
	}

	void restoreConditions() {
		if (hasAsked()) {
			CONDITIONS.forEach(this.request.headersIn()::unset);
			this.request.headersIn().putAll(this.clientsConditions);
		}
	}

	boolean standsIn(int status) {
		return Reuse.standsIn(this.stale.response(), status, this.lookup.wishes, this.lookup.policy,
				this.lookup.cache.now());
	}

	/** Returns the filter that sends the stored body under the headers as they stand. */
	OutputFilter answer() {
		return new Replacement(new CacheDelivery(this.lookup, this.stale).select(this.body));
	}

	/** Returns the filter that sends the whole stored response in place of an error. */
	OutputFilter standIn() {
		int status = this.request.status();
		Table headers = this.request.headersOut();
		this.request.handlerHeaders().headerNames().forEach(headers::unset);
		// Spring Security has banned caching the error
		List.of(HttpHeaders.CACHE_CONTROL, HttpHeaders.PRAGMA, HttpHeaders.EXPIRES).forEach(headers::unset);
		CacheStatus.stoodIn(this.request, status, new CacheDelivery(this.lookup, this.stale).writeHeaders());
		return answer();
	}

	/** Sends a body at once, and drops the handler's. */
	private record Replacement(Brigade body) implements OutputFilter {

		@Override
		public Mono<Void> filter(Brigade brigade, BrigadeSink next) {
			brigade.clear();
			return this.body.isEmpty() ? Mono.empty() : next.pass(this.body.takeAll());
		}

	}

}
