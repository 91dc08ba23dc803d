package io.apachemod.webflux.internal;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import io.apachemod.bucket.Brigade;

/** A response that can take brigades as they are, files and markers included. */
interface BrigadeOutput {

	boolean takesBrigades();

	Mono<Void> writeBrigades(Flux<Brigade> body);

}
