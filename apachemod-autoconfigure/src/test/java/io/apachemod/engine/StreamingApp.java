package io.apachemod.engine;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.context.annotation.Bean;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.util.Assert;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.filter.Streams;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.Bodies;

/**
 * Sends bodies in pieces, echoes uploads, and has handlers and filters in blocking code.
 */
@RestController
public class StreamingApp {

	final AtomicInteger working = new AtomicInteger();

	public final AtomicReference<Mono<String>> last = new AtomicReference<>(Mono.empty());

	@GetMapping(path = "/*/pieces", produces = "text/plain")
	Flux<Brigade> pieces(@RequestParam int size, @RequestParam(defaultValue = "5000") int most,
			@RequestParam(defaultValue = "1") long seed) {
		Random random = new Random(seed);
		return Flux.fromIterable(Bodies.fragments(Bodies.bytes(size), most, seed))
			.map((piece) -> (random.nextInt(10) == 0) ? Brigade.of(Bucket.of(piece), Bucket.flush())
					: Brigade.of(Bucket.of(piece)));
	}

	@GetMapping(path = "/*/events", produces = "text/plain")
	Flux<Brigade> events(ServerHttpResponse response) {
		response.getHeaders().setCacheControl("max-age=60");
		return Flux.just("first\n")
			.concatWith(this.last.getAndSet(Mono.empty()))
			.map((text) -> Brigade.of(Bucket.of(text), Bucket.flush()));
	}

	@PostMapping("/*/echo")
	Flux<Brigade> echo(@RequestBody Flux<Brigade> body) {
		return body;
	}

	private void shout(InputStream in, OutputStream out) throws IOException {
		this.working.incrementAndGet();
		try (out) {
			for (int next = in.read(); next >= 0; next = in.read()) {
				Assert.state(next != '!', "expected by the test");
				out.write(Character.toUpperCase(next));
			}
		}
		finally {
			this.working.decrementAndGet();
		}
	}

	@Bean
	HandlerHook shoutingHandler() {
		return (request) -> request.path().equals("/shout") ? Outcome.after(Streams.handle(request, this::shout))
				: Outcome.DECLINED;
	}

	@Bean
	OutputFilterDefinition shoutingOut() {
		return OutputFilterDefinition.resource("SHOUT", (request) -> Streams.outputFilter(request, this::shout));
	}

	@Bean
	OutputFilterDefinition head() {
		return OutputFilterDefinition.resource("HEAD",
				(request) -> Streams.outputFilter(request, (in, out) -> out.write(in.readNBytes(10))));
	}

	@Bean
	InputFilterDefinition shoutingIn() {
		return InputFilterDefinition.resource("SHOUT", (request) -> Streams.inputFilter(request, this::shout));
	}

}
