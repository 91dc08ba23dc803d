package io.apachemod.engine;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

class BlockingCodeTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod.locations:
			  - { path: /out, filters.output: SHOUT }
			  - { path: /in, filters.input: SHOUT, limit-request-body: 1MB }
			  - { path: /head, filters.output: HEAD }
			""", StreamingApp.class);

	private final TestServer server = servers.plain();

	private final StreamingApp app = this.server.bean(StreamingApp.class);

	@AfterEach
	void noThreadIsLeftWorking() {
		Eventually.holds(() -> assertThat(this.app.working).hasValue(0));
	}

	@ParameterizedTest
	@ValueSource(strings = { "/shout", "/in/echo", "/out/echo" })
	void streamsBothWays(String path) {
		for (Wire wire : Wire.values()) {
			assertThat(servers.on(wire).call("POST", path).body(Bodies.bytes(900_000)).send().text())
				.isEqualTo(Bodies.text(900_000).toUpperCase(Locale.ROOT));
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "/shout", "/in/echo", "/out/echo" })
	void failureIsNeverAWellFormedShortBody(String path) {
		for (int size : List.of(0, 5, 300_000)) {
			Reply reply = this.server.call("POST", path)
				.body((Bodies.text(size) + "!").getBytes(StandardCharsets.US_ASCII))
				.start();
			assertThat(reply.isBrokenOff() || reply.status() == 500).isTrue();
		}
	}

	@Test
	void flushPassesAndAClientThatLeavesEndsTheThread() {
		this.app.last.set(Mono.never());
		try (Reply reply = this.server.call("GET", "/out/events", "Accept-Encoding: br").open()) {
			Eventually.holds(() -> assertThat(reply.textSoFar()).isEqualTo("FIRST\n"));
			assertThat(this.app.working).hasValue(1);
		}
	}

	@Test
	void handlersFailureGivesAWholeErrorPageOrABrokenConnection() {
		for (int i = 0; i < 200; i++) {
			this.app.last.set(Mono.error(new ResponseStatusException(HttpStatus.CONFLICT)));
			Reply reply = this.server.call("GET", "/out/events").start();
			assertThat(reply.isBrokenOff() || (reply.status() == 500 && reply.text().isEmpty())
					|| (reply.status() == (WebStack.current().isServlet() ? 500 : 409)
							&& reply.text().matches("\\{[^\n]*}")))
				.as(() -> reply.status() + " " + reply.text())
				.isTrue();
		}
	}

	@Test
	void workNeedNotReadToTheEnd() {
		assertThat(this.server.get("/head/pieces?size=2000000").text())
			.isEqualTo(Bodies.text(2_000_000).substring(0, 10));
	}

}
