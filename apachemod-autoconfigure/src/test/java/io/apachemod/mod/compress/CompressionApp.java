package io.apachemod.mod.compress;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.WebFilter;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Coded;
import io.apachemod.testing.EchoSocket;

/**
 * The responses that the compression tests ask for. Any query parameter {@code h} is a
 * response header.
 */
@RestController
@Import(EchoSocket.class)
public class CompressionApp {

	public static final String PAGE = Bodies.text(20_000);

	static final byte[] FILE_CONTENT = Bodies.bytes(1_500_000);

	static final Path FILE = Bodies.file(".txt", FILE_CONTENT);

	static final Path SMALL_FILE = Bodies.file(".txt", Bodies.bytes(200_000));

	/** Lets a test say when a stream goes on. */
	final AtomicReference<Sinks.Empty<Void>> gate = new AtomicReference<>();

	Sinks.Empty<Void> closeGate() {
		return this.gate.updateAndGet((old) -> Sinks.empty());
	}

	@GetMapping("/page")
	ResponseEntity<byte[]> page(@RequestParam(defaultValue = "20000") int size,
			@RequestParam(defaultValue = "200") int status, ServerHttpRequest request) {
		return ResponseEntity.status(status)
			.contentType(MediaType.TEXT_HTML)
			.headers((headers) -> addHeaders(request, headers))
			.body(Bodies.bytes(size));
	}

	private static void addHeaders(ServerHttpRequest request, HttpHeaders headers) {
		request.getQueryParams()
			.getOrDefault("h", List.of())
			.forEach((line) -> headers.set(line.split(":", 2)[0], line.split(":", 2)[1]));
	}

	@GetMapping("/tagged")
	ResponseEntity<String> tagged(@RequestParam(defaultValue = "\"x\"") String tag) {
		return ResponseEntity.ok().eTag(tag).contentType(MediaType.TEXT_HTML).body(PAGE);
	}

	@PutMapping("/tagged")
	ResponseEntity<Void> replace(@RequestHeader("If-Match") List<String> tags) {
		return ResponseEntity.status(tags.contains("\"x\"") ? 204 : 412).build();
	}

	@GetMapping("/raw")
	Mono<Void> raw(@RequestParam(defaultValue = "20000") int size, @RequestParam(defaultValue = "1000") int piece,
			@RequestParam(defaultValue = "0") long seed, @RequestParam(defaultValue = "0") int flushOneIn,
			ServerHttpRequest request, ServerHttpResponse response) {
		response.getHeaders().setContentType(MediaType.TEXT_PLAIN);
		addHeaders(request, response.getHeaders());
		List<byte[]> fragments = Bodies.fragments(Bodies.bytes(size), piece, seed);
		if (flushOneIn == 0) {
			return response.writeWith(buffers(fragments, response));
		}
		Random random = new Random(seed);
		return response.writeAndFlushWith(Flux.fromIterable(fragments)
			.bufferUntil((fragment) -> random.nextInt(flushOneIn) == 0)
			.map((part) -> buffers(part, response)));
	}

	private static Flux<DataBuffer> buffers(List<byte[]> fragments, ServerHttpResponse response) {
		return Flux.fromIterable(fragments)
			.map((fragment) -> response.bufferFactory().allocateBuffer(fragment.length).write(fragment));
	}

	@GetMapping("/encoded")
	ResponseEntity<byte[]> encoded(@RequestParam(defaultValue = "gzip") String coding,
			@RequestParam(defaultValue = "0") int cut) {
		byte[] body = Coded.encode(coding, PAGE.getBytes(StandardCharsets.UTF_8));
		return ResponseEntity.ok()
			.eTag("\"x\"")
			.contentType(MediaType.TEXT_HTML)
			.header("Content-Encoding", coding)
			.body(Arrays.copyOf(body, body.length - cut));
	}

	@GetMapping(path = "/items", produces = { "text/event-stream", "application/x-ndjson" })
	Flux<Map<String, String>> items() {
		return Flux.concat(Mono.just(Map.of("item", "first")),
				this.gate.get().asMono().thenReturn(Map.of("item", "second")));
	}

	@GetMapping(path = "/lines", produces = "text/plain")
	Flux<String> lines() {
		return Flux.concat(Mono.just("first\n"), this.gate.get().asMono().thenReturn("second\n"));
	}

	@GetMapping(path = "/endless", produces = "text/plain")
	Flux<String> endless() {
		return Mono.just(PAGE).repeat();
	}

	@GetMapping(path = "/file", produces = "text/plain")
	Resource file(@RequestParam(defaultValue = "false") boolean small) {
		return new FileSystemResource(small ? SMALL_FILE : FILE);
	}

	@GetMapping("/fails-early")
	Mono<Void> failsEarly(@RequestParam int after, ServerHttpResponse response) {
		response.getHeaders().setContentType(MediaType.TEXT_PLAIN);
		response.getHeaders().setContentLength(50_000);
		response.getHeaders().setETag("\"stale\"");
		response.getHeaders().set("Content-Disposition", "attachment");
		response.getHeaders().setCacheControl("max-age=600");
		return response.writeWith(buffers(Bodies.fragments(Bodies.bytes(after), 100, 1), response)
			.concatWith(Mono.error(new IllegalStateException("expected by the test"))));
	}

	@GetMapping(path = "/fails-late", produces = "text/plain")
	Flux<String> failsLate() {
		return Flux.concat(Mono.just(Bodies.text(300_000)),
				this.gate.get().asMono().then(Mono.error(new IllegalStateException("expected by the test"))));
	}

	@Bean
	WebFilter rateLimit() {
		return (exchange, chain) -> {
			if (!exchange.getRequest().getPath().value().equals("/limited")) {
				return chain.filter(exchange);
			}
			ServerHttpResponse response = exchange.getResponse();
			response.setStatusCode(HttpStatus.TOO_MANY_REQUESTS);
			response.getHeaders().setContentType(MediaType.TEXT_PLAIN);
			return response.writeWith(buffers(List.of(Bodies.bytes(2000)), response));
		};
	}

}
