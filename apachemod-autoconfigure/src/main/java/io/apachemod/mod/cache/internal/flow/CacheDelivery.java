package io.apachemod.mod.cache.internal.flow;

import java.time.Clock;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.internal.delivery.ArrivingDelivery;
import io.apachemod.mod.cache.internal.delivery.Selection;
import io.apachemod.mod.cache.internal.rules.ForwardReason;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.mod.cache.internal.rules.Validation;
import io.apachemod.mod.cache.internal.store.StoreStatistics;
import io.apachemod.mod.cache.internal.store.memory.MemoryStore;
import io.apachemod.request.Request;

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
		return this.request.headersIn().containsAny(Validation.CONDITIONS)
				&& Selection.of(match.response()).isNotModified(this.request);
	}

	/**
	 * Serves a hit.
	 * @param body none if the client {@link #isNotModified has} it already
	 * @param collapsedFor why the request has waited for another, if it has
	 */
	Outcome hit(CacheLookup.Match match, @Nullable Bucket body, @Nullable ForwardReason collapsedFor) {
		long ttl = begin(match.response());
		if (collapsedFor != null) {
			CacheStatus.collapsed(this.request, collapsedFor, ttl);
		}
		else {
			CacheStatus.hit(this.request, ttl);
		}
		match.store().count((ttl > 0) ? StoreStatistics.Result.HIT : StoreStatistics.Result.STALE);
		return Outcome.after(this.request.output().pass(select(match, body)));
	}

	/** Serves a stale response to a request that has waited for a fresh one in vain. */
	Outcome standIn(CacheLookup.Match match, @Nullable Bucket body) {
		CacheStatus.stoodInForOther(this.request, begin(match.response()));
		match.store().count(StoreStatistics.Result.STALE);
		return Outcome.after(this.request.output().pass(select(match, body)));
	}

	/** Serves the response that another request is getting from the handler. */
	Outcome arriving(CacheLock.Joined joined, ForwardReason reason) {
		StoredResponse head = joined.fill().head();
		CacheStatus.collapsed(this.request, reason, begin(head));
		this.request.status(head.status());
		return Outcome.after(new ArrivingDelivery(this.request, joined.reader(), joined.fill().length(), true)
			.send(Selection.of(head), () -> {
			}, this.request.output()));
	}

	private long begin(StoredResponse response) {
		String route = response.route();
		if (route != null) {
			this.request.route(route);
		}
		this.request.outputFilters().startAt(ResponseListener.FILTER);
		return writeHeaders(response);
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
		Brigade selected = Selection.of(match.response()).from(body, this.request);
		if (this.request.status() == match.response().status()) {
			selected.addFirst(renditions().of(match));
		}
		return selected.add(Bucket.eos());
	}

}
