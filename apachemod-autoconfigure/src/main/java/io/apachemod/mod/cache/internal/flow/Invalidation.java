package io.apachemod.mod.cache.internal.flow;

import java.util.stream.Stream;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.filter.OutputFilter;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.key.KeyPolicy;
import io.apachemod.mod.cache.internal.rules.CachePolicy;
import io.apachemod.pool.Cleanup;
import io.apachemod.request.Request;

/** Drops the resources that an unsafe request may have changed (RFC 9111, 4.4). */
final class Invalidation implements ResponseListener {

	private final Request request;

	private final CachePurger purger;

	private final KeyPolicy policy;

	/** Whether the request's own URL is one that is cached. */
	private final boolean cached;

	private final Cleanup ifUnanswered;

	Invalidation(Request request, CachePurger purger, boolean cached) {
		this.request = request;
		this.purger = purger;
		this.policy = CachePolicy.of(request.config()).keys();
		this.cached = cached;
		// A client that leaves before the answer may have changed it all the same
		this.ifUnanswered = request.pool().onEnd(() -> purge(Stream.empty()).subscribe());
	}

	@Override
	public void cancel() {
		this.ifUnanswered.run();
	}

	/**
	 * Acts before the client has the answer, so that its next request sees the change.
	 */
	@Override
	public OutputFilter onResponse() {
		this.ifUnanswered.cancel();
		boolean changed = this.request.status() < 400;
		if (this.cached) {
			CacheStatus.unsafe(this.request, changed);
		}
		if (!changed) {
			return OutputFilter.PASS;
		}
		Mono<Void> done = purge(Stream.of(HttpHeaders.LOCATION, HttpHeaders.CONTENT_LOCATION)
			.flatMap((name) -> this.request.headersOut().getOrEmpty(name).stream().limit(1))
			.flatMap((reference) -> Stream.ofNullable(CacheKeys.resolve(this.request, this.policy, reference))))
			.cache();
		done.subscribe();
		return (brigade, next) -> done.then(next.pass(brigade));
	}

	/** A store that is away has warned, and is purged when it returns. */
	private Mono<Void> purge(Stream<String> named) {
		Stream<String> own = this.cached ? Stream.of(CacheKeys.of(this.request, this.policy)) : Stream.empty();
		return Mono.when(Stream.concat(own, named)
			.distinct()
			.map((key) -> this.purger.purge(Purges.ofKey(key)).onErrorComplete())
			.toList());
	}

}
