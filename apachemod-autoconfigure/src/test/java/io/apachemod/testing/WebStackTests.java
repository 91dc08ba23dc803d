package io.apachemod.testing;

import java.nio.charset.StandardCharsets;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;

import org.springframework.boot.web.server.context.WebServerApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.WebFilter;

import static org.assertj.core.api.Assertions.assertThat;

/** All three servers are on the class path, and a run must not be on the wrong one. */
class WebStackTests {

	@ParameterizedTest
	@EnumSource
	void oneApplicationRunsOnTheServerThatIsNamed(WebStack stack) {
		try (TestServer server = TestServer.start(stack, Wire.HTTP_2_TLS, "apachemod.enabled: false", App.class)) {
			assertThat(((WebServerApplicationContext) server.context()).getWebServer().getClass().getSimpleName())
				.startsWithIgnoringCase(stack.name());
			assertThat(server.get("/").text()).isEqualTo("from a filter");
		}
	}

	@RestController
	static class App {

		@GetMapping(path = "/", produces = "text/plain")
		Flux<byte[]> page(ServerHttpRequest request) {
			return Flux.just("from ", request.getHeaders().getFirst("X-From"))
				.map((part) -> part.getBytes(StandardCharsets.UTF_8));
		}

		@Bean
		WebFilter addHeader() {
			return (exchange, chain) -> chain
				.filter(exchange.mutate().request((request) -> request.header("X-From", "a filter")).build());
		}

	}

}
