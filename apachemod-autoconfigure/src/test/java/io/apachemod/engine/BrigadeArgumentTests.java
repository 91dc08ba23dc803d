package io.apachemod.engine;

import java.io.IOException;

import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.bucket.Brigade;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

class BrigadeArgumentTests {

	@Test
	void controllerTakesAndReturnsAMonoOfTheWholeBody() throws IOException {
		try (TestServer server = TestServer.start("", App.class)) {
			assertThat(server.raw("POST / HTTP/1.0\r\nHost: a\r\nContent-Length: 5\r\n\r\nhello")).contains(" 200")
				.endsWith("hello");
		}
	}

	@RestController
	static class App {

		@PostMapping("/")
		Mono<Brigade> echo(@RequestBody Mono<Brigade> body) {
			return body;
		}

	}

}
