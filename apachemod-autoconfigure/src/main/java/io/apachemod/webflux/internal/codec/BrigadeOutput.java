package io.apachemod.webflux.internal.codec;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import io.apachemod.bucket.Brigade;

/** A response that can take brigades as they are, files and markers included. */
public interface BrigadeOutput {

	boolean takesBrigades();

	Mono<Void> writeBrigades(Flux<Brigade> body);

}
