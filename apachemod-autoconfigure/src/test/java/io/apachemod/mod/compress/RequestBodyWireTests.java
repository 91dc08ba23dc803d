package io.apachemod.mod.compress;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.HttpHeaders;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestPart;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Call;
import io.apachemod.testing.Coded;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

@ParameterizedClass
@CsvSource({ "HTTP_1_1,gzip", "HTTP_1_1,deflate", "HTTP_1_1,br", "HTTP_1_1,zstd", "HTTP_2_TLS,gzip",
		"HTTP_2_TLS,deflate", "HTTP_2_TLS,br", "HTTP_2_TLS,zstd" })
class RequestBodyWireTests {

	private static final byte[] BODY = Bodies.bytes(100_000);

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod:
			  filters.input: [DEFLATE]
			  locations:
			    - { path: /count/limited, limit-request-body: 50000 }
			    - { path: /count/inflate-limit, deflate.inflate-limit-request-body: 99999 }
			    - { path: /count/any-ratio, deflate.inflate-ratio-limit: 10000000 }
			    - { path: /count/long-burst, deflate.inflate-ratio-burst: 1000 }
			""", Uploads.class);

	private final TestServer server;

	private final String coding;

	RequestBodyWireTests(Wire wire, String coding) {
		this.server = servers.on(wire);
		this.coding = coding;
	}

	private Call post(String path, String... headers) {
		return this.server.call("POST", path,
				Stream.concat(Stream.of("Content-Encoding: " + this.coding), Stream.of(headers))
					.toArray(String[]::new));
	}

	private byte[] encoded(byte[] plain) {
		return Coded.encode(this.coding, plain);
	}

	@Test
	void handlerSeesPlainBytesAndNoStaleHeaders() {
		Reply reply = post("/echo").body(encoded(BODY)).send();
		assertThat(reply.bytes()).isEqualTo(BODY);
		assertThat(reply.header("X-Saw")).isEqualTo("null null");
		assertThat(post("/echo").body(Flux.fromIterable(Bodies.fragments(encoded(BODY), 300, 1))).send().bytes())
			.isEqualTo(BODY);
		assertThat(this.server.call("POST", "/echo").body(BODY).send().header("X-Saw")).isEqualTo("null 100000");
	}

	@Test
	void formsAndMultipartWork() {
		byte[] form = "name=Zo%C3%AB&other=1".getBytes(StandardCharsets.UTF_8);
		assertThat(post("/form", "Content-Type: application/x-www-form-urlencoded").body(encoded(form)).send().text())
			.isEqualTo("Zoë");
		byte[] parts = "--b\r\nContent-Disposition: form-data; name=\"name\"\r\n\r\nZoë\r\n--b--\r\n"
			.getBytes(StandardCharsets.UTF_8);
		assertThat(post("/parts", "Content-Type: multipart/form-data; boundary=b").body(encoded(parts)).send().text())
			.isEqualTo("Zoë");
	}

	@Test
	void codingsMayBeLayered() {
		Reply reply = this.server
			.call("POST", "/echo", "Content-Encoding: " + this.coding.toUpperCase(Locale.ROOT) + ", identity, x-gzip")
			.body(Coded.encode("gzip", encoded(BODY)))
			.send();
		assertThat(reply.bytes()).isEqualTo(BODY);
	}

	@Test
	void corruptOrCutShortIs400() {
		byte[] whole = encoded(BODY);
		for (byte[] bad : List.of(Arrays.copyOf(whole, whole.length - 1), Arrays.copyOf(whole, 1),
				Arrays.copyOf(whole, whole.length + 9), Bodies.bytes(2000))) {
			assertThat(post("/count/x").body(bad).send().status()).as("%d bytes", bad.length).isEqualTo(400);
		}
		assertThat(post("/form", "Content-Type: application/x-www-form-urlencoded").body(Bodies.bytes(2000))
			.send()
			.status()).isEqualTo(400);
		assertThat(post("/parts", "Content-Type: multipart/form-data; boundary=b").body(Arrays.copyOf(whole, 5))
			.send()
			.status()).isEqualTo(400);
	}

	@Test
	void emptyBodyIsEmpty() {
		assertThat(post("/count/x").body(new byte[0]).send().text()).isEqualTo("0");
	}

	@Test
	void unknownCodingIs415WithWhatWouldDo() {
		Reply reply = post("/echo", "Content-Encoding: compress").body(Bodies.bytes(100)).send();
		assertThat(reply.status()).isEqualTo(415);
		assertThat(reply.header("Accept-Encoding")).isEqualTo("br, zstd, gzip, deflate");
	}

	@Test
	void pastASizeLimitIs413() {
		assertThat(post("/count/limited").body(encoded(Bodies.bytes(50_000))).send().text()).isEqualTo("50000");
		assertThat(post("/count/limited").body(encoded(Bodies.bytes(50_001))).send().status()).isEqualTo(413);
		assertThat(post("/count/inflate-limit").body(encoded(BODY)).send().status()).isEqualTo(413);
	}

	@Test
	void pastTheRatioIs413() {
		byte[] bomb = encoded(new byte[4_000_000]);
		assertThat(post("/count/x").body(bomb).send().status()).isEqualTo(413);
		assertThat(post("/count/any-ratio").body(bomb).send().text()).isEqualTo("4000000");
		assertThat(post("/count/long-burst").body(bomb).send().text()).isEqualTo("4000000");
		assertThat(post("/count/x").body(encoded(new byte[24_000])).send().text()).isEqualTo("24000");
	}

	@Test
	void refusalComesBeforeTheBodyHasEnded() {
		try (Reply bomb = post("/count/x").body(Flux.just(encoded(new byte[4_000_000])).concatWith(Flux.never()))
			.open()) {
			assertThat(bomb.status()).isEqualTo(413);
		}
		try (Reply declared = this.server.call("POST", "/count/limited", "Content-Length: 50001")
			.body(Flux.just(new byte[1]).concatWith(Flux.never()))
			.open()) {
			assertThat(declared.status()).isEqualTo(413);
		}
		try (Reply chunked = this.server.call("POST", "/count/limited")
			.body(Flux.just(new byte[50_001]).concatWith(Flux.never()))
			.open()) {
			assertThat(chunked.status()).isEqualTo(413);
		}
	}

	@RestController
	static class Uploads {

		@PostMapping("/echo")
		ResponseEntity<byte[]> echo(@RequestBody byte[] body, @RequestHeader HttpHeaders headers) {
			return ResponseEntity.ok()
				.header("X-Saw", headers.getFirst("Content-Encoding") + " " + headers.getFirst("Content-Length"))
				.body(body);
		}

		@PostMapping("/count/*")
		Mono<String> count(ServerHttpRequest request) {
			return request.getBody().reduce(0L, (total, buffer) -> {
				long sum = total + buffer.readableByteCount();
				DataBufferUtils.release(buffer);
				return sum;
			}).map(String::valueOf);
		}

		@PostMapping("/form")
		Mono<String> form(ServerWebExchange exchange) {
			return exchange.getFormData().map((form) -> form.getFirst("name"));
		}

		@PostMapping("/parts")
		String parts(@RequestPart String name) {
			return name;
		}

	}

}
