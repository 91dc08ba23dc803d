package io.apachemod.engine;

import java.time.Clock;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.MatrixVariable;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.hook.Outcome;
import io.apachemod.hook.PostReadRequestHook;
import io.apachemod.request.Request;
import io.apachemod.testing.TestClock;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

class RequestRecordTests {

	private static final String[] FORWARDED = { "Host: inner.test:8080", "X-Forwarded-Host: Outer.Test",
			"X-Forwarded-Proto: https", "X-Forwarded-For: 203.0.113.9" };

	@ParameterizedTest
	@CsvSource({ "none,http inner.test 8080 127.0.0.1 []", "native,https outer.test 443 203.0.113.9 [outer.test]",
			"framework,https outer.test 443 203.0.113.9 [outer.test]" })
	void originFollowsTheForwardHeadersStrategy(String strategy, String origin) {
		try (TestServer server = TestServer.start("""
				server.forward-headers-strategy: %s
				apachemod.virtual-hosts: [{ server-name: outer.test }]
				""".formatted(strategy), App.class)) {
			assertThat(server.get("/origin", FORWARDED).text()).isEqualTo(origin);
		}
	}

	@ParameterizedTest
	@CsvSource({ "HTTP_1_1,HTTP/1.1 false", "HTTP_2_TLS,HTTP/2.0 true" })
	void recordDescribesTheRequestBelowTheBasePath(Wire wire, String connection) {
		try (TestServer server = TestServer.start(wire,
				"{ spring.webflux.base-path: /base, server.servlet.context-path: /base }", App.class)) {
			assertThat(server.get("/base/about/x/../%C3%A9;p=1?a=%20").text()).isEqualTo(connection
					+ " /base /about/é /about/%C3%A9;p=1 a=%20 /base/about/x/../%C3%A9;p=1?a=%20 2026-01-01T00:00:00Z 1");
		}
	}

	@RestController
	static class App {

		@Bean
		Clock clock() {
			return new TestClock();
		}

		@Bean
		PostReadRequestHook noteOrigin() {
			return (request) -> {
				request.notes()
					.set("Origin", request.scheme() + " " + request.host() + " " + request.port() + " "
							+ request.clientAddress().getHostString() + " " + request.server().names());
				return Outcome.OK;
			};
		}

		@GetMapping("/origin")
		String origin(Request request) {
			return request.notes().getFirst("origin");
		}

		@GetMapping("/about/{name}")
		String about(Request request, @MatrixVariable String p) {
			return Stream
				.of(request.protocol(), request.connection().secure(), request.basePath(), request.path(),
						request.rawPath(), request.query(), request.unparsedUri(), request.startTime(), p)
				.map(String::valueOf)
				.collect(Collectors.joining(" "));
		}

	}

}
