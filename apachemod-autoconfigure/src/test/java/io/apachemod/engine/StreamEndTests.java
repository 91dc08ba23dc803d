package io.apachemod.engine;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.util.StringUtils;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.Eventually;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/** Streams that fail, or whose body is not wanted, end as they do without the starter. */
class StreamEndTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("", App.class);

	private static final List<String> CODINGS = List.of("identity", "gzip", "br", "zstd");

	private static final AtomicInteger EMITTED = new AtomicInteger();

	private static volatile Sinks.Empty<Void> goOn = Sinks.empty();

	@ParameterizedTest
	@EnumSource(Wire.class)
	void allThatCameBeforeAFailureArrives(Wire wire) {
		for (String type : streamed("application/x-ndjson", "text/event-stream", "application/json")) {
			for (String coding : CODINGS) {
				for (int count : List.of(1, 1, 1, 500)) {
					Reply reply = breakOff(servers.on(wire), type, coding, count);
					assertThat(reply.status()).isEqualTo(200);
					assertThat(StringUtils.countOccurrencesOf(reply.textSoFar(), "}")).as(type + " " + coding)
						.isEqualTo(count + 1);
				}
			}
		}
	}

	/** Spring MVC gathers a JSON array before it writes any of it. */
	private static List<String> streamed(String... types) {
		return Stream.of(types)
			.filter((type) -> !WebStack.current().isServlet() || !type.equals("application/json"))
			.toList();
	}

	private static Reply breakOff(TestServer server, String type, String coding, int count) {
		goOn = Sinks.empty();
		Reply reply = server.call("GET", "/broken?count=" + count, "Accept: " + type, "Accept-Encoding: " + coding)
			.open();
		goOn.tryEmitEmpty();
		assertThat(reply.isBrokenOff()).isTrue();
		return reply;
	}

	@Test
	void brokenStreamIsNotStored() {
		try (TestServer server = TestServer.start("apachemod.cache.enable: [mem /]", App.class)) {
			for (String coding : CODINGS) {
				for (int round = 0; round < 2; round++) {
					assertThat(breakOff(server, streamed("application/json", "application/x-ndjson").get(0), coding, 2)
						.textSoFar()).contains("{\"n\":2,");
				}
			}
		}
	}

	@ParameterizedTest
	@EnumSource(Wire.class)
	@OnlyOn(stacks = WebStack.NETTY, because = "Spring MVC begins a stream for HEAD too, and waits for its first item")
	void headOfAQuietStreamIsAnsweredAtOnce(Wire wire) {
		for (String type : List.of("application/x-ndjson", "text/event-stream")) {
			for (String coding : CODINGS) {
				Reply head = servers.on(wire)
					.call("HEAD", "/quiet", "Accept: " + type, "Accept-Encoding: " + coding)
					.send();
				assertThat(head.status()).isEqualTo(200);
				assertThat(head.header("Content-Type")).startsWith(type);
				assertThat(head.header("Content-Length")).isNull();
			}
		}
		assertThat(servers.on(wire).call("HEAD", "/whole").send().header("Content-Length")).isEqualTo("5");
	}

	@ParameterizedTest
	@EnumSource(Wire.class)
	void streamOfA204RunsToItsEndAndHoldsUpNoRequest(Wire wire) {
		if (wire == Wire.HTTP_2_TLS) {
			WebStack.assume("Jetty ends an HTTP/2 stream only with the request", WebStack.NETTY, WebStack.TOMCAT);
		}
		for (String type : streamed("application/x-ndjson", "application/json")) {
			EMITTED.set(0);
			goOn = Sinks.empty();
			assertThat(servers.on(wire).call("DELETE", "/items", "Accept: " + type).send().status()).isEqualTo(204);
			assertThat(servers.on(wire).get("/whole").text()).isEqualTo("whole");
			goOn.tryEmitEmpty();
			Eventually.holds(() -> assertThat(EMITTED).hasValue(51));
		}
	}

	@Test
	@OnlyOn(stacks = WebStack.NETTY, because = "A container keeps the connection until the stream has ended")
	void connectionOfSuchA204IsNotUsedAgain() throws IOException {
		goOn = Sinks.empty();
		assertThat(servers.plain().raw("DELETE /items HTTP/1.1\r\nHost: a\r\n\r\n")).startsWith("HTTP/1.1 204")
			.containsIgnoringCase("connection: close");
		goOn.tryEmitEmpty();
	}

	@RestController
	static class App {

		/**
		 * One item, and after the signal the others, from a thread that is no event loop.
		 */
		private static Flux<Item> items(int count) {
			return Flux.just(0)
				.concatWith(goOn.asMono().thenMany(Flux.range(1, count)))
				.map((number) -> new Item(number, "text ".repeat(200)));
		}

		@GetMapping("/broken")
		ResponseEntity<Flux<Item>> broken(@RequestParam int count) {
			return ResponseEntity.ok()
				.header("Cache-Control", "max-age=60")
				.body(items(count).concatWith(Mono.error(new IllegalStateException("Broken"))));
		}

		@GetMapping("/quiet")
		Flux<Item> quiet() {
			return Flux.never();
		}

		@GetMapping("/whole")
		String whole() {
			return "whole";
		}

		@DeleteMapping("/items")
		@ResponseStatus(HttpStatus.NO_CONTENT)
		Flux<Item> delete() {
			return items(50).doOnNext((item) -> EMITTED.incrementAndGet());
		}

	}

	record Item(int n, String text) {
	}

}
