package io.apachemod.support.internal.response;

import reactor.core.publisher.Mono;

/** Encoded forms of a cached body, of which some may be in a store far away. */
public interface SharedRenditions {

	/** Returns the size of a form, which need not be at hand, or -1. */
	long lengthOf(String name);

	/**
	 * Takes over a form that another instance has made, and gives whether there is one.
	 */
	Mono<Boolean> adopt(String name);

}
