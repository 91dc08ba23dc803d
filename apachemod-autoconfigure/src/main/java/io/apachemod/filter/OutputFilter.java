package io.apachemod.filter;

import reactor.core.publisher.Mono;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;

/**
 * One installation of a filter in one response. It is pushed one brigade at a time, and
 * the next only when its {@code Mono} has completed. It never releases anything.
 * <p>
 * A filter sees arbitrary fragments, and empty brigades. It changes headers before its
 * first pass. On FLUSH it passes what it holds and then the marker. It passes EOS exactly
 * once. It must not block.
 */
@FunctionalInterface
public interface OutputFilter {

	/** The filter that changes nothing, for a factory that finds no work. */
	OutputFilter PASS = (brigade, next) -> next.pass(brigade);

	/**
	 * Takes the next brigade.
	 * @return the result of passing it on, or an empty {@code Mono} if all of it is held
	 * back or dropped
	 */
	Mono<Void> filter(Brigade brigade, BrigadeSink next);

	/**
	 * Wraps a filter that wants to see bytes, so that files and other lazy buckets reach
	 * it read, a block at a time.
	 */
	static OutputFilter inMemory(OutputFilter filter) {
		return (brigade, next) -> brigade.drain((part) -> filter.filter(part, next));
	}

}
