package io.apachemod.engine;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.http.server.HttpServerResponse;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ZeroCopyHttpOutputMessage;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.request.Request;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Coded;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;
import io.apachemod.testing.mvc.BlockingResponse;

import static org.assertj.core.api.Assertions.assertThat;

class TrailerTests {

	private static final List<Integer> SIZES = List.of(0, 10, 2000, 100_000);

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod:
			  filters.input: [DEFLATE]
			  cache.enable: [mem /cached]
			  locations:
			    - { path: /filtered, filters.output: [SUBSTITUTE], substitute.rule: ['s/(bucket)/$1/'] }
			""", App.class);

	@ParameterizedTest
	@EnumSource
	void trailersFollowEveryKindOfBody(Wire wire) {
		for (String coding : List.of("identity", "gzip", "br", "zstd")) {
			for (String body : List.of("/plain/flux", "/plain/mono", "/plain/file", "/filtered/flux")) {
				for (int size : SIZES) {
					for (String trailers : List.of("announced", "unannounced", "late")) {
						String target = body + "?size=" + size + "&trailers=" + trailers;
						Reply reply = servers.on(wire).get(target, "Accept-Encoding: " + coding);
						assertThat(reply.text()).as(target).isEqualTo(Bodies.text(size));
						assertThat(reply.trailer("X-Sum")).as(target + " in " + coding).isEqualTo("42");
						assertThat(reply.coding()).isEqualTo((size < 256 || coding.equals("identity")) ? null : coding);
					}
				}
			}
		}
	}

	@Test
	void trailersDoNotOvertakeABodyOfSeveralFramesThatLeavesWithTheHeaders() {
		for (String body : List.of("/plain/mono", "/plain/declared")) {
			Reply reply = servers.on(Wire.HTTP_2_TLS).get(body + "?size=20000&trailers=announced");
			assertThat(reply.text()).isEqualTo(Bodies.text(20_000));
			assertThat(reply.trailer("X-Sum")).isEqualTo("42");
		}
	}

	@ParameterizedTest
	@CsvSource({ "HTTP_1_1,", "HTTP_2_TLS,42" })
	void lengthOfTheApplicationStays(Wire wire, String trailer) {
		if (wire == Wire.HTTP_1_1) {
			WebStack.assume("A container gives the length up for the trailers", WebStack.NETTY);
		}
		Reply reply = servers.on(wire).get("/plain/declared?size=2000&trailers=announced");
		assertThat(reply.header("Content-Length")).isEqualTo("2000");
		assertThat(reply.trailer("X-Sum")).isEqualTo(trailer);
	}

	@Test
	void responsesThatCannotHaveTrailersEndAsUsual() throws IOException {
		String target = "/plain/flux?size=2000&trailers=announced";
		assertThat(servers.plain().call("HEAD", target, "Accept-Encoding: gzip").send().status()).isEqualTo(200);
		assertThat(servers.plain().raw("GET " + target + " HTTP/1.0\r\n\r\n")).endsWith("\r\n\r\n" + Bodies.text(2000));
	}

	@Test
	void hitAnnouncesNoTrailerThatItLacks() {
		String target = "/cached/flux?size=2000&trailers=announced";
		assertThat(servers.plain().get(target, "Accept-Encoding: gzip").trailer("X-Sum")).isEqualTo("42");
		Reply hit = servers.plain().get(target, "Accept-Encoding: gzip");
		assertThat(hit.header("Cache-Status")).contains("hit");
		assertThat(hit.header("Trailer")).isNull();
	}

	@Test
	void bodyWhoseChecksumFollowsIsNotEncoded() {
		Reply reply = servers.plain()
			.get("/plain/flux?size=2000&trailers=announced&name=Content-Digest", "Accept-Encoding: gzip");
		assertThat(reply.coding()).isNull();
		assertThat(reply.trailer("Content-Digest")).isEqualTo("42");
	}

	@Test
	void trailersOfARequestEndItsBodyAndAreNoHeaders() throws IOException {
		String gzip = new String(Coded.encode("gzip", "ab".getBytes(StandardCharsets.UTF_8)),
				StandardCharsets.ISO_8859_1);
		try (RawClient client = new RawClient(servers.plain())) {
			for (String body : List.of("ab", gzip, "ab")) {
				client.send("POST /echo HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\nTrailer: X-Sum\r\n"
						+ (body.equals(gzip) ? "Content-Encoding: gzip\r\n" : "") + "\r\n"
						+ Integer.toHexString(body.length()) + "\r\n" + body + "\r\n0\r\nX-Sum: 42\r\n\r\n");
				assertThat(client.read().body()).isEqualTo("ab [X-Sum] null");
			}
		}
	}

	@RestController
	static class App {

		private final Map<Integer, Path> files = SIZES.stream()
			.collect(Collectors.toMap((size) -> size, (size) -> Bodies.file(".txt", Bodies.bytes(size))));

		@GetMapping("/*/{kind}")
		Mono<Void> body(@PathVariable String kind, @RequestParam int size, @RequestParam String trailers,
				@RequestParam(defaultValue = "X-Sum") String name, Request request, ServerHttpResponse response) {
			HttpHeaders headers = response.getHeaders();
			headers.setContentType(MediaType.TEXT_PLAIN);
			headers.setCacheControl("max-age=60");
			if (!trailers.equals("unannounced")) {
				headers.set("Trailer", name);
			}
			if (kind.equals("declared")) {
				headers.setContentLength(size);
			}
			Flux<DataBuffer> pieces = Flux.fromIterable(Bodies.fragments(Bodies.bytes(size), 1000, 1))
				.map(response.bufferFactory()::wrap);
			Mono<Void> write = Mono.defer(() -> switch (kind) {
				case "flux" -> response.writeWith(pieces);
				case "file" -> ((ZeroCopyHttpOutputMessage) response).writeWith(this.files.get(size), 0, size);
				default -> response.writeWith(Mono.just(response.bufferFactory().wrap(Bodies.bytes(size))));
			});
			Map<String, String> fields = new ConcurrentHashMap<>();
			Mono<Void> set = Mono.fromRunnable(() -> fields.put(name, "42"));
			if (response instanceof BlockingResponse blocking) {
				// A servlet names its supplier before the body, and only in HTTP/1.1 or
				// later
				if (!request.protocol().equals("HTTP/1.0")) {
					blocking.servletResponse().setTrailerFields(() -> fields);
				}
			}
			else {
				set = Mono
					.fromRunnable(() -> ServerHttpResponseDecorator.<HttpServerResponse>getNativeResponse(response)
						.trailerHeaders((netty) -> netty.set(name, "42")));
			}
			return trailers.equals("late") ? write.then(set) : set.then(write);
		}

		@PostMapping("/echo")
		String echo(@RequestBody String body, @RequestHeader HttpHeaders headers) {
			return body + " " + headers.get("Trailer") + " " + headers.get("X-Sum");
		}

	}

}
