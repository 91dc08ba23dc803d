package io.apachemod.mod.include;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.context.annotation.Bean;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.WebFilter;

import io.apachemod.testing.Bodies;

/** Controllers that are pages, and controllers that are parts. */
@RestController
class IncludeApp {

	final AtomicInteger counter = new AtomicInteger();

	final AtomicLong produced = new AtomicLong();

	final AtomicBoolean cancelled = new AtomicBoolean();

	final Sinks.One<String> awaited = Sinks.one();

	/** Sends the page that the test has posted, in lent pieces. */
	@PostMapping(path = "/app/page", produces = "text/html")
	Mono<Void> page(@RequestBody byte[] page, @RequestParam(defaultValue = "0") int most,
			@RequestParam(defaultValue = "0") long seed, ServerHttpResponse response) {
		Flux<DataBuffer> pieces = Flux.fromIterable((most > 0) ? Bodies.fragments(page, most, seed) : List.of(page))
			.map((piece) -> response.bufferFactory().allocateBuffer(piece.length).write(piece));
		response.getHeaders().setContentType(MediaType.TEXT_HTML);
		return (seed % 2 == 0) ? response.writeWith(pieces) : response.writeAndFlushWith(pieces.map(Mono::just));
	}

	@GetMapping({ "/app/tagged", "/typed/tagged" })
	ResponseEntity<String> tagged() {
		return ResponseEntity.ok()
			.contentType(MediaType.TEXT_HTML)
			.eTag("\"1\"")
			.header("Cache-Control", "public, s-maxage=600")
			.body("n=<!--#include virtual='/part/count' -->");
	}

	@GetMapping("/app/refusal")
	String refusal(@RequestParam String reason) {
		throw new ResponseStatusException(HttpStatus.BAD_REQUEST, reason);
	}

	@GetMapping("/part/count")
	String count() {
		return Integer.toString(this.counter.incrementAndGet());
	}

	@GetMapping("/part/say")
	String say(@RequestParam String text) {
		return text;
	}

	@GetMapping("/part/awaited")
	Mono<String> awaited() {
		return this.awaited.asMono();
	}

	@GetMapping("/part/throws")
	String fails() {
		throw new ResponseStatusException(HttpStatus.CONFLICT);
	}

	@GetMapping("/part/breaks")
	Flux<String> breaks() {
		return Flux.just("half").concatWith(Mono.error(new IllegalStateException("Meant to fail")));
	}

	@GetMapping("/part/endless")
	Flux<String> endless() {
		String block = "x".repeat(16_384);
		return Flux.<String>generate((sink) -> sink.next(block))
			.doOnNext((next) -> this.produced.addAndGet(next.length()))
			.doOnCancel(() -> this.cancelled.set(true));
	}

	@Bean
	WebFilter guard() {
		return (exchange, chain) -> {
			if (exchange.getRequest().getPath().value().endsWith("/guarded.txt")) {
				exchange.getResponse().setStatusCode(HttpStatus.FORBIDDEN);
				return exchange.getResponse().setComplete();
			}
			return chain.filter(exchange);
		};
	}

}
