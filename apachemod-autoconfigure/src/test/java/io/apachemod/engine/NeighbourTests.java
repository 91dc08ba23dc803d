package io.apachemod.engine;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.http.server.HttpServerResponse;

import org.springframework.http.ZeroCopyHttpOutputMessage;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.ModelAttribute;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.Reply;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Each handler first queues a neighbour on its event loop, which keeps the loop until the
 * client has what the handler wrote.
 */
@OnlyOn(stacks = WebStack.NETTY, because = "A container has no event loop that requests share")
class NeighbourTests {

	private static final String TEXT = Bodies.text(2000);

	@RegisterExtension
	static final TestServers servers = new TestServers("", App.class);

	@ParameterizedTest
	@CsvSource({ "/whole,identity", "/whole,br", "/pieces,identity", "/pieces,gzip", "/file,identity" })
	void finishedResponseLeavesAtOnce(String path, String coding) {
		whileTheLoopIsBusy(path, coding, (reply) -> assertThat(reply.awaitEnd().text()).isEqualTo(TEXT));
	}

	@Test
	void bodyThatIsWrittenInBurstsLeavesAsFarAsTheSocketTakesIt() {
		whileTheLoopIsBusy("/large", "identity",
				(reply) -> Eventually.holds(() -> assertThat(reply.bytes().length).isGreaterThan(128 * 1024)));
	}

	@ParameterizedTest
	@CsvSource({ "/open,identity", "/open,gzip", "/open,br", "/open,zstd" })
	void flushedPieceLeavesAtOnce(String path, String coding) {
		whileTheLoopIsBusy(path, coding,
				(reply) -> Eventually.holds(() -> assertThat(reply.textSoFar()).contains("first", "second")));
	}

	private static void whileTheLoopIsBusy(String path, String coding, Consumer<Reply> check) {
		CountDownLatch free = servers.plain().bean(App.class).nextNeighbour();
		try (Reply reply = servers.plain().call("GET", path, "Accept-Encoding: " + coding).open()) {
			assertThat(reply.coding()).isEqualTo(coding.equals("identity") ? null : coding);
			check.accept(reply);
		}
		finally {
			free.countDown();
		}
	}

	@RestController
	static class App {

		private final Path file = Bodies.file(".txt", TEXT.getBytes(StandardCharsets.UTF_8));

		private volatile CountDownLatch free;

		CountDownLatch nextNeighbour() {
			this.free = new CountDownLatch(1);
			return this.free;
		}

		@ModelAttribute
		void queueNeighbour(ServerHttpResponse response) {
			CountDownLatch free = this.free;
			ServerHttpResponseDecorator.<HttpServerResponse>getNativeResponse(response)
				.withConnection(
						(connection) -> connection.channel().eventLoop().execute(() -> Safeguards.blockUntil(free)));
		}

		@GetMapping(path = "/whole", produces = "text/plain")
		String whole() {
			return TEXT;
		}

		@GetMapping(path = "/large", produces = "text/plain")
		String large() {
			return TEXT.repeat(300);
		}

		@GetMapping(path = "/pieces", produces = "text/plain")
		Flux<String> pieces() {
			return Flux.just(TEXT.substring(0, 1000), TEXT.substring(1000));
		}

		@GetMapping("/file")
		Mono<Void> file(ServerHttpResponse response) {
			return ((ZeroCopyHttpOutputMessage) response).writeWith(this.file, 0, TEXT.length());
		}

		@GetMapping(path = "/open", produces = "application/x-ndjson")
		Flux<Map<String, String>> open() {
			return Flux.just(Map.of("item", "first"), Map.of("item", "second")).concatWith(Mono.never());
		}

	}

}
