package io.apachemod.soak;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

import io.netty.buffer.ByteBufAllocator;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.engine.Reloader;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.filter.Streams;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.testing.Bodies;

/** Serves any {@link Content} under any prefix, and tells what it holds. */
@EnableAutoConfiguration
@RestController
@Import(ServletHabits.class)
class SoakApp {

	static final List<String> ITEMS = IntStream.range(700, 1300)
		.mapToObj((length) -> Bodies.text(length).replace('\n', ' '))
		.toList();

	/** Long enough for a container's thread to ask after its client. */
	private static final Duration LATE = Duration.ofMillis(800);

	private static final AtomicLong produced = new AtomicLong();

	private static final AtomicLong unanswered = new AtomicLong();

	private static final Sinks.Empty<Void> go = Sinks.empty();

	private final ObjectProvider<Reloader> reloader;

	SoakApp(ObjectProvider<Reloader> reloader) {
		this.reloader = reloader;
	}

	public static void main(String[] args) {
		SpringApplication.run(SoakApp.class, args);
	}

	/**
	 * A fault of {@code cut}, {@code stall} or {@code wait} comes after so many blocks.
	 */
	@GetMapping(path = "/*/stream", produces = "text/plain")
	Flux<Brigade> stream(@RequestParam long id, @RequestParam int size, @RequestParam(defaultValue = "") String fault,
			@RequestParam(defaultValue = "0") int after, ServerHttpResponse response) {
		response.getHeaders().setCacheControl("max-age=3600");
		Flux<Brigade> blocks = Flux.fromIterable(blocks(id, size)).map((block) -> Brigade.of(Bucket.of(block)));
		if (fault.equals("wait")) {
			return blocks.index()
				.concatMap((block) -> (block.getT1() == after)
						? go.asMono().publishOn(Schedulers.boundedElastic()).thenReturn(block.getT2())
						: Mono.just(block.getT2()), 0);
		}
		return fault.isEmpty() ? blocks : blocks.take(after)
			.concatWith(
					fault.equals("cut") ? Mono.error(new IllegalStateException("expected by the test")) : Mono.never());
	}

	/** Makes each block when it is asked for, and counts it. */
	static Iterable<byte[]> blocks(long id, int size) {
		Content content = new Content(id, size);
		return () -> IntStream.range(0, content.blocks()).mapToObj((index) -> {
			produced.incrementAndGet();
			return content.block(index);
		}).iterator();
	}

	/** It stays open after its items. */
	@GetMapping(path = "/*/items", produces = { "text/event-stream", "application/x-ndjson" })
	Flux<List<String>> items(@RequestParam int count) {
		return Flux.fromIterable(ITEMS).take(count).map(List::of).concatWith(Mono.never());
	}

	@GetMapping(path = "/*/whole", produces = "text/plain")
	byte[] whole(@RequestParam long id, @RequestParam int size, ServerHttpResponse response) throws IOException {
		response.getHeaders().setCacheControl("max-age=3600");
		return new Content(id, size).bytes();
	}

	@GetMapping(path = "/*/varied", produces = "text/plain")
	byte[] varied(@RequestHeader("X-Id") long id, @RequestParam int size, ServerHttpResponse response)
			throws IOException {
		response.getHeaders().setVary(List.of("X-Id", "X-Padding"));
		return whole(id, size, response);
	}

	@GetMapping(path = "/include/{kind}-page", produces = "text/html")
	String page(@PathVariable String kind, @RequestParam long id, @RequestParam int size) {
		return "<!--#include virtual=\"/mem/" + kind + new Content(id, size).query() + "\" -->";
	}

	@PostMapping("/*/drain")
	Mono<String> drain(@RequestBody Flux<Brigade> body) {
		return body.reduce(0L, (sum, brigade) -> sum + brigade.length()).map(String::valueOf);
	}

	@Bean
	HandlerHook verifyUpload() {
		return (request) -> !request.path().endsWith("/verify") ? Outcome.DECLINED
				: Outcome.after(Streams.handle(request, (in, out) -> {
					String[] fields = request.query().split("[=&]", -1);
					new Content(Long.parseLong(fields[1]), Integer.parseInt(fields[3])).verify(in);
					out.write("right".getBytes(StandardCharsets.US_ASCII));
				}));
	}

	@Bean
	OutputFilterDefinition copyOut() {
		return OutputFilterDefinition.resource("COPY",
				(request) -> Streams.outputFilter(request, InputStream::transferTo));
	}

	@Bean
	InputFilterDefinition copyIn() {
		return InputFilterDefinition.resource("COPY",
				(request) -> Streams.inputFilter(request, InputStream::transferTo));
	}

	/** Both hooks keep a request waiting where its path says so. */
	@Bean
	FixupsHook waitBeforeTheApplication() {
		return (request) -> request.path().startsWith("/late/")
				? Outcome.later(Mono.delay(LATE).thenReturn(Outcome.DECLINED))
				: neverAnswer(request, "/silent-fixups/");
	}

	@Bean
	HandlerHook waitWithinTheApplication() {
		return (request) -> neverAnswer(request, "/silent-handler");
	}

	private static Outcome neverAnswer(Request request, String place) {
		if (!request.path().contains(place)) {
			return Outcome.DECLINED;
		}
		unanswered.incrementAndGet();
		return Outcome.later(Mono.never());
	}

	@GetMapping("/control/{name}")
	Mono<String> control(@PathVariable String name) {
		Map<String, Callable<Object>> controls = Map.of("census", Census::take, "held", Census::explain, "produced",
				produced::get, "unanswered", unanswered::get, "go", go::tryEmitEmpty, "pid",
				ProcessHandle.current()::pid, "leak", () -> ByteBufAllocator.DEFAULT.buffer(1).capacity(), "threads",
				() -> Thread.getAllStackTraces().keySet().stream().map(Thread::getName).toList(), "reload", () -> {
					this.reloader.getObject().reload();
					return "done";
				});
		return Mono.fromCallable(controls.get(name)).subscribeOn(Schedulers.boundedElastic()).map(String::valueOf);
	}

}
