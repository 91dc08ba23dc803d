package io.apachemod.bucket;

import reactor.core.publisher.Mono;

/**
 * Takes a stream, one brigade at a time.
 */
@FunctionalInterface
public interface BrigadeSink {

	/**
	 * Passes a brigade on; its buckets are the sink's from now on.
	 * @return completes when the sink is ready for more, which is the backpressure.
	 * Nothing is sent until it is subscribed to
	 */
	Mono<Void> pass(Brigade brigade);

}
