package io.apachemod.mod.cache.internal.store.redis;

import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import io.apachemod.mod.cache.CachePurger;

/** Repeats the purges of instances of the first release, which know only format 1. */
final class OldPurges {

	private static final Duration BETWEEN_LOOKS = Duration.ofMillis(500);

	private final FormatOne old;

	private final Supplier<CachePurger> purger;

	private final Map<String, String> readUntil = new ConcurrentHashMap<>();

	private final Sinks.Empty<Void> expected = Sinks.empty();

	OldPurges(FormatOne old, Supplier<CachePurger> purger) {
		this.old = old;
		this.purger = purger;
	}

	/** Earlier purges have done their work on the entries that are about to be moved. */
	Mono<Void> begin() {
		return this.old.time()
			.doOnNext((now) -> FormatOne.LOGS.forEach((log) -> this.readUntil.putIfAbsent(log, now)))
			.then();
	}

	/** Says that format 1 is in use. Until then, nothing is asked of Redis. */
	void expect() {
		this.expected.tryEmitEmpty();
	}

	/** Goes on until it is cancelled. */
	Flux<Void> follow() {
		return this.expected.asMono()
			.thenMany(Mono.delay(BETWEEN_LOOKS)
				.thenMany(Flux.fromIterable(this.readUntil.keySet()))
				.concatMap((log) -> repeat(log).onErrorComplete())
				.repeat());
	}

	/** A store that fails is purged when it answers again, so no purge is tried twice. */
	private Mono<Void> repeat(String log) {
		return this.old.purgesSince(log, Objects.requireNonNull(this.readUntil.get(log)))
			.doOnNext((noted) -> this.readUntil.put(log, noted.until()))
			.flatMapIterable(FormatOne.Noted::purges)
			.concatMap((purge) -> this.purger.get().purge(purge).onErrorComplete())
			.then();
	}

}
