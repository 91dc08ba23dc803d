package io.apachemod.filter;

import reactor.core.publisher.Mono;

import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeReader;

/**
 * One installation of a filter in one request body. It is pulled, and pulls from upstream
 * in any of the input modes. What it returns beyond the reader's wish is kept for the
 * next read. It never releases anything, and must not block.
 */
@FunctionalInterface
public interface InputFilter {

	/**
	 * Produces the next piece of the body.
	 * @return a brigade of any size, and at last one with EOS. Fail with a
	 * {@link ResponseStatusException} to refuse the body
	 */
	Mono<Brigade> read(BrigadeReader upstream);

}
