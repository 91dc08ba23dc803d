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
import io.apachemod.mod.cache.internal.store.StoreStatistics;
import io.apachemod.mod.cache.internal.tiers.RemoteBody;
import io.apachemod.mod.cache.internal.tiers.StoredRenditions;
import io.apachemod.request.Request;

/** Answers a request with a stored response: whole, in ranges, or with a 304. */
final class CacheDelivery {

	private final Request request;

	private final StoredBodies bodies;

	private final Clock clock;

	CacheDelivery(Request request, StoredBodies bodies, Clock clock) {
		this.request = request;
		this.bodies = bodies;
		this.clock = clock;
	}

	/**
	 * Serves a hit.
	 * @param body none if the client has it already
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
		Selection selection = Selection.of(match.response());
		Brigade selected = (body instanceof RemoteBody remote)
				? selection.fromRanges(remote.length(), remote::range, this.request)
				: selection.from(body, this.request);
		if (this.request.status() == match.response().status()) {
			StoredRenditions fetched = (body instanceof RemoteBody remote) ? remote.renditions() : null;
			selected.addFirst((fetched != null) ? fetched : this.bodies.renditions().of(match.store(), match.entry()));
		}
		return selected.add(Bucket.eos());
	}

}
