package io.apachemod.mod.cache.internal.flow;

import java.util.stream.Stream;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.filter.OutputFilter;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.key.ShapedUrl;
import io.apachemod.mod.cache.internal.key.UrlShape;
import io.apachemod.mod.cache.internal.rules.CachePolicy;
import io.apachemod.pool.Cleanup;
import io.apachemod.request.Request;

/** Drops the resources that an unsafe request may have changed (RFC 9111, 4.4). */
final class Invalidation implements ResponseListener {

	private final Request request;

	private final HttpCache purger;

	private final UrlShape shape;

	/** Whether the request's own URL is one that is cached. */
	private final boolean cached;

	private final Cleanup ifUnanswered;

	Invalidation(Request request, HttpCache purger, boolean cached) {
		this.request = request;
		this.purger = purger;
		this.shape = new ShapedUrl(request, CachePolicy.of(request.config()).keys()).shape();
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
		Mono<Void> done = purge(
				Stream.of(HttpHeaders.LOCATION, HttpHeaders.CONTENT_LOCATION)
					.flatMap((name) -> this.request.headersOut().getOrEmpty(name).stream().limit(1))
					.flatMap((reference) -> Stream.of(this.shape, UrlShape.WHOLE)
						.flatMap((shape) -> Stream.ofNullable(CacheKeys.resolve(this.request, shape, reference)))))
			.cache();
		done.subscribe();
		return (brigade, next) -> done.then(next.pass(brigade));
	}

	/** A store that is away has warned, and is purged when it returns. */
	private Mono<Void> purge(Stream<String> named) {
		String own = this.cached ? CacheKeys.of(this.request, this.shape) : null;
		// Another URL may stand under other settings
		return Mono.when(Stream.concat(Stream.ofNullable(own), named)
			.distinct()
			.map((url) -> url.equals(own) ? this.purger.purgeShaped(Purges.ofKey(url))
					: this.purger.purge(Purges.ofKey(url)))
			.map(Mono::onErrorComplete)
			.toList());
	}

}
