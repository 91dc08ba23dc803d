package io.apachemod.mod.compress.internal.coding;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;

import io.micrometer.core.instrument.MeterRegistry;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.mod.compress.CompressionApp;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Coded;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

class MemoryBudgetTests {

	private static final long LIMIT = 16 << 20;

	private static final String BROWSER = "gzip, deflate, br, zstd";

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod:
			  compression.memory-limit: 16MB
			  filters.input: [DEFLATE]
			  cache.enable: [mem /cached]
			  locations:
			    - { path: /flag, compression.event-streams: true }
			    - { path: /types, compression.types: [text/event-stream] }
			    - { path: /any, compression.types: ['*/*'] }
			    - { path: /named, filters.by-type: ['DEFLATE text/* text/event-stream'] }
			    - { path: /wildcard, filters.by-type: ['DEFLATE text/*'] }
			    - { path: /placed, filters.output: [DEFLATE] }
			""", App.class);

	private final TestServer server = servers.plain();

	private final List<Reply> streams = new ArrayList<>();

	private final Sinks.Empty<Void> gate = this.server.bean(App.class).closeGate();

	@AfterEach
	void allIsGivenBack() {
		this.streams.forEach(Reply::close);
		Eventually.holds(() -> assertThat(reserved()).isZero());
	}

	private long reserved() {
		return (long) this.server.bean(MeterRegistry.class).get("apachemod.compression.memory").gauge().value();
	}

	private double limited(String result) {
		return this.server.bean(MeterRegistry.class)
			.get("apachemod.compression.limited")
			.tag("result", result)
			.functionCounter()
			.count();
	}

	private Reply open(String path, String type, String codings) {
		Reply reply = this.server.call("GET", path, "Accept: " + type, "Accept-Encoding: " + codings).open();
		this.streams.add(reply);
		return reply;
	}

	/** Opens streams until one is plain. */
	private void fill(String type, String codings) {
		while (open("/flag/items", type, codings).coding() != null) {
			assertThat(reserved()).isBetween(1L, LIMIT * 5 / 8);
		}
	}

	/** Leaves so many bytes of the budget. */
	private MemoryBudget.Reservation leave(long bytes) {
		return this.server.bean(CodingRegistry.class).budget().reserveAnyway(LIMIT - bytes);
	}

	@ParameterizedTest
	@CsvSource({ "/default,", "/any,", "/wildcard,", "/flag,br", "/types,br", "/named,gzip", "/placed,gzip" })
	void eventStreamIsEncodedOnlyIfAskedFor(String prefix, String coding) {
		Reply reply = open(prefix + "/items", "text/event-stream", BROWSER);
		assertThat(reply.coding()).isEqualTo(coding);
		assertThat(reserved() > 0).isEqualTo(coding != null);
		Eventually.holds(() -> assertThat(reply.textSoFar()).contains("first"));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			application/x-ndjson | br                      | br   | br   | 8
			application/x-ndjson | zstd                    | zstd | zstd | 20
			application/x-ndjson | br, gzip;q=0, zstd;q=.5 | br   | zstd | 15
			text/event-stream    | gzip, deflate, br, zstd | br   | gzip | 100
			""")
	void streamsGetLessAndThenNothingButAllAreRight(String type, String codings, String first, String last, int least) {
		double reduced = limited("reduced");
		double skipped = limited("skipped");
		fill(type, codings);
		assertThat(this.streams).hasSizeGreaterThan(least);
		assertThat(this.streams.get(0).coding()).isEqualTo(first);
		assertThat(this.streams.get(this.streams.size() - 2).coding()).isEqualTo(last);
		assertThat(limited("reduced")).isGreaterThan(reduced);
		assertThat(limited("skipped")).isEqualTo(skipped + 1);
		for (Reply reply : this.streams) {
			assertThat(reply.header("ETag"))
				.isEqualTo((reply.coding() != null) ? "\"7-" + reply.coding() + "\"" : "\"7\"");
			assertThat(reply.headers().getVary()).contains("Accept-Encoding");
			Eventually.holds(() -> assertThat(reply.textSoFar()).contains("first"));
		}
		this.gate.tryEmitEmpty();
		this.streams.forEach(
				(reply) -> assertThat(reply.awaitEnd().text()).contains("first", CompressionApp.PAGE.substring(0, 10)));
		Eventually.holds(() -> assertThat(reserved()).isZero());
	}

	@Test
	void otherResponsesAreEncodedWellWhileStreamsHoldAllThatTheyMay() {
		byte[] alone = this.server.get("/page/whole", "Accept-Encoding: " + BROWSER).bytes();
		fill("application/x-ndjson", BROWSER);
		assertThat(this.server.get("/page/whole", "Accept-Encoding: " + BROWSER).bytes()).isEqualTo(alone);
		Reply large = this.server.get("/page/long", "Accept-Encoding: " + BROWSER);
		assertThat(large.coding()).isEqualTo("gzip");
		assertThat(large.text()).isEqualTo(CompressionApp.PAGE.repeat(30));
	}

	@Test
	void failedStreamGivesItsPartBack() {
		Reply reply = open("/default/items", "application/x-ndjson", "br");
		assertThat(reserved()).isPositive();
		this.gate.tryEmitError(new IllegalStateException("expected by the test"));
		assertThat(reply.isBrokenOff()).isTrue();
	}

	@ParameterizedTest
	@CsvSource({ "0,", "100000,gzip", "700000,gzip" })
	void cacheKeepsNoLesserResultInPlaceOfTheBest(long room, String coding) {
		String target = "/cached/whole?" + room;
		try (MemoryBudget.Reservation others = leave(room)) {
			for (int i = 0; i < 2; i++) {
				Reply reply = this.server.get(target, "Accept-Encoding: br, gzip");
				assertThat(reply.coding()).isEqualTo(coding);
				assertThat(reply.header("ETag")).isEqualTo((coding != null) ? "\"7-gzip\"" : "\"7\"");
				assertThat(reply.headers().getContentLength()).isEqualTo(reply.bytes().length);
				assertThat(reply.text()).isEqualTo(CompressionApp.PAGE);
			}
		}
		for (String best : List.of("br", "gzip")) {
			Reply hit = this.server.get(target, "Accept-Encoding: " + best);
			assertThat(hit.header("Cache-Status")).contains("hit");
			assertThat(hit.bytes()).isEqualTo(this.server.get("/page/whole", "Accept-Encoding: " + best).bytes());
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "gzip", "deflate", "br", "zstd" })
	void decoderCountsWhileItLivesAndIsNeverRefused(String coding) {
		byte[] encoded = Coded.encode(coding, Bodies.bytes(100_000));
		try (MemoryBudget.Reservation others = leave(0)) {
			Sinks.Empty<Void> end = Sinks.empty();
			Reply reply = this.server.call("POST", "/upload", "Content-Encoding: " + coding)
				.body(Flux.just(encoded).concatWith(end.asMono().cast(byte[].class)))
				.start();
			this.streams.add(reply);
			Eventually.holds(() -> assertThat(reserved()).isGreaterThan(LIMIT));
			end.tryEmitEmpty();
			Eventually.holds(() -> assertThat(reply.textSoFar()).isEqualTo("100000"));
			assertThat(reserved()).isEqualTo(LIMIT);
		}
	}

	@RestController
	static class App {

		private volatile Sinks.Empty<Void> gate;

		Sinks.Empty<Void> closeGate() {
			this.gate = Sinks.empty();
			return this.gate;
		}

		@GetMapping(path = "/*/items", produces = { "text/event-stream", "application/x-ndjson" })
		ResponseEntity<Flux<Map<String, String>>> items() {
			return ResponseEntity.ok()
				.eTag("7")
				.body(Flux.concat(Mono.just(Map.of("item", "first")),
						this.gate.asMono().thenReturn(Map.of("item", CompressionApp.PAGE))));
		}

		@GetMapping(path = "/*/whole", produces = "text/plain")
		ResponseEntity<String> whole() {
			return ResponseEntity.ok().eTag("7").header("Cache-Control", "max-age=60").body(CompressionApp.PAGE);
		}

		@GetMapping(path = "/*/long", produces = "text/plain")
		Flux<byte[]> longBody() {
			return Mono.just(Bodies.bytes(20_000)).repeat(29);
		}

		@PostMapping(path = "/upload", produces = "text/plain")
		Flux<String> upload(@RequestBody byte[] body) {
			return Mono.just(String.valueOf(body.length)).concatWith(Mono.never());
		}

	}

}
