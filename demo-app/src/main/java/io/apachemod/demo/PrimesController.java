package io.apachemod.demo;

import java.time.Duration;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.http.CacheControl;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** A slow JSON API, which the cache makes quick. */
@RestController
class PrimesController {

	private static final int LARGEST = 1_000_000;

	private static final Primes SAMPLE = new Primes(100_000, sieve(100_000).boxed().toList());

	private final Duration delay;

	PrimesController(@Value("${demo.delay}") Duration delay) {
		this.delay = delay;
	}

	@GetMapping("/api/primes")
	Mono<ResponseEntity<Primes>> primes(@RequestParam(defaultValue = "10000") int below) {
		if (below < 0 || below > LARGEST) {
			throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "'below' must be from 0 to " + LARGEST);
		}
		return Mono.delay(this.delay, Schedulers.boundedElastic())
			.map((waited) -> ResponseEntity.ok()
				.cacheControl(CacheControl.maxAge(Duration.ofMinutes(1)))
				.eTag("below-" + below)
				.body(new Primes(below, sieve(below).boxed().toList())));
	}

	/**
	 * One resource under several URLs, for each of which application.yml offers one
	 * coding.
	 */
	@GetMapping("/sample/*")
	Primes sample() {
		return SAMPLE;
	}

	static IntStream sieve(int below) {
		BitSet composite = new BitSet(below);
		for (int factor = 2; factor * factor < below; factor++) {
			for (int multiple = factor * factor; multiple < below; multiple += factor) {
				composite.set(multiple);
			}
		}
		return IntStream.range(2, below).filter((number) -> !composite.get(number));
	}

	record Primes(int below, List<Integer> primes) {
	}

}
