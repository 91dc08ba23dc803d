package io.apachemod.mod.cache;

import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** Makes the response of a stored one. */
final class CacheDelivery {

	private final CacheLookup lookup;

	private final Request request;

	private final CacheLookup.Match match;

	private boolean collapsed;

	CacheDelivery(CacheLookup lookup, CacheLookup.Match match) {
		this.lookup = lookup;
		this.request = lookup.request;
		this.match = match;
	}

	CacheDelivery afterWaiting(boolean waited) {
		this.collapsed = waited;
		return this;
	}

	/** Tells whether the client already has this response. */
	boolean isHeld() {
		StoredResponse response = this.match.response();
		Table headers = this.request.headersIn();
		return response.status() / 100 == 2
				&& (headers.containsHeader(HttpHeaders.IF_NONE_MATCH)
						|| headers.containsHeader(HttpHeaders.IF_MODIFIED_SINCE))
				&& response.headers().forConditions().status(this.request) == 304;
	}

	/**
	 * Serves a hit.
	 * @param body none if the client {@link #isHeld() holds} it
	 */
	Outcome hit(@Nullable Bucket body) {
		long ttl = writeHeaders();
		CacheStatus.hit(this.request, ttl, this.collapsed);
		this.match.store().count((ttl > 0) ? StoreStatistics.Result.HIT : StoreStatistics.Result.STALE);
		String route = this.match.response().route();
		if (route != null) {
			this.request.route(route);
		}
		this.request.outputFilters().startAt(ResponseListener.FILTER);
		return Outcome.after(this.request.output().pass(select(body)));
	}

	/**
	 * Adds the stored headers and the age, and returns the seconds that the response
	 * stays fresh.
	 */
	long writeHeaders() {
		StoredResponse response = this.match.response();
		response.headers().writeTo(this.request.headersOut());
		long age = response.freshness().age(this.lookup.cache.now()).toSeconds();
		this.request.headersOut().set(HttpHeaders.AGE, Long.toString(age));
		return response.freshness().lifetime().toSeconds() - age;
	}

	/**
	 * Sets the status, and returns the whole body, the ranges that are asked for, or
	 * none.
	 */
	Brigade select(@Nullable Bucket body) {
		StoredResponse response = this.match.response();
		if (body == null || isHeld()) {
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
			selected.addFirst(new StoredRenditions(this.lookup).of(this.match));
		}
		return selected.add(Bucket.eos());
	}

}
