package io.apachemod.mod.cache.internal.flow;

import java.time.Clock;
import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.mod.cache.internal.store.StoreStatistics;
import io.apachemod.mod.cache.internal.store.memory.MemoryStore;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** Answers a request with a stored response: whole, in ranges, or with a 304. */
final class CacheDelivery {

	private final Request request;

	private final MemoryStore memory;

	private final Clock clock;

	/**
	 * @param memory where the encoded forms of bodies are kept
	 */
	CacheDelivery(Request request, MemoryStore memory, Clock clock) {
		this.request = request;
		this.memory = memory;
		this.clock = clock;
	}

	/**
	 * Returns a marker through which the coding filter finds the encoded forms of a body.
	 */
	StoredRenditions renditions() {
		return new StoredRenditions(this.memory, this.request);
	}

	/** Tells whether the client already has this response. */
	boolean isNotModified(CacheLookup.Match match) {
		StoredResponse response = match.response();
		Table headers = this.request.headersIn();
		return response.status() / 100 == 2
				&& (headers.containsHeader(HttpHeaders.IF_NONE_MATCH)
						|| headers.containsHeader(HttpHeaders.IF_MODIFIED_SINCE))
				&& response.headers().forConditions().status(this.request) == 304;
	}

	/**
	 * Serves a hit.
	 * @param body none if the client {@link #isNotModified has} it already
	 * @param collapsed whether the request has waited for another
	 */
	Outcome hit(CacheLookup.Match match, @Nullable Bucket body, boolean collapsed) {
		long ttl = writeHeaders(match.response());
		CacheStatus.hit(this.request, ttl, collapsed);
		match.store().count((ttl > 0) ? StoreStatistics.Result.HIT : StoreStatistics.Result.STALE);
		String route = match.response().route();
		if (route != null) {
			this.request.route(route);
		}
		this.request.outputFilters().startAt(ResponseListener.FILTER);
		return Outcome.after(this.request.output().pass(select(match, body)));
	}

	/**
	 * Adds the stored headers and the age, and returns the seconds that the response
	 * stays fresh.
	 */
	long writeHeaders(StoredResponse response) {
		response.headers().writeTo(this.request.headersOut());
		long age = response.freshness().age(this.clock.instant()).toSeconds();
		this.request.headersOut().set(HttpHeaders.AGE, Long.toString(age));
		return response.freshness().lifetime().toSeconds() - age;
	}

	/**
	 * Sets the status, and returns the whole body, the ranges that are asked for, or
	 * none.
	 */
	Brigade select(CacheLookup.Match match, @Nullable Bucket body) {
		StoredResponse response = match.response();
		if (body == null || isNotModified(match)) {
			this.request.status(304);
			return Brigade.of(Bucket.eos());
		}
		this.request.status(response.status());
		Brigade selected = response.headers().representation().select(this.request, body.copy());
		if (selected == null) {
			Table headers = this.request.headersOut();
			this.request.status(416);
			List.of(HttpHeaders.CONTENT_TYPE, HttpHeaders.CONTENT_ENCODING, HttpHeaders.CACHE_CONTROL,
					HttpHeaders.EXPIRES)
				.forEach(headers::unset);
			headers.set(HttpHeaders.CONTENT_RANGE, "bytes */" + body.length());
			return Brigade.of(Bucket.eos());
		}
		if (this.request.status() == response.status()) {
			selected.addFirst(renditions().of(match));
		}
		return selected.add(Bucket.eos());
	}

}
