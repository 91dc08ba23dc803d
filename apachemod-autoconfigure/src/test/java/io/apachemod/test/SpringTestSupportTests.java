package io.apachemod.test;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.context.SpringBootTest.WebEnvironment;
import org.springframework.boot.webflux.test.autoconfigure.AutoConfigureWebFlux;
import org.springframework.boot.webflux.test.autoconfigure.WebFluxTest;
import org.springframework.boot.webmvc.test.autoconfigure.AutoConfigureWebMvc;
import org.springframework.boot.webtestclient.autoconfigure.AutoConfigureWebTestClient;
import org.springframework.context.annotation.Bean;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.http.client.ReactorResourceFactory;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.ContextConfiguration;
import org.springframework.test.context.TestPropertySource;
import org.springframework.test.web.reactive.server.WebTestClient;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.WebFilter;

import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Coded;

import static org.assertj.core.api.Assertions.assertThat;

class SpringTestSupportTests {

	@Test
	void sliceHasEveryAutoConfiguration() {
		assertThat(ours(AutoConfigureWebFlux.class)).containsExactlyInAnyOrderElementsOf(ours(AutoConfiguration.class));
		assertThat(ours(AutoConfigureWebMvc.class)).containsExactlyInAnyOrderElementsOf(ours(AutoConfiguration.class));
	}

	private static List<String> ours(Class<?> annotation) {
		return ImportCandidates.load(annotation, null)
			.getCandidates()
			.stream()
			.filter((name) -> name.startsWith("io.apachemod."))
			.toList();
	}

	@Nested
	@WebFluxTest
	class Slice extends ThroughTheEngine {

	}

	@Nested
	@SpringBootTest
	@AutoConfigureWebTestClient
	class MockEnvironment extends ThroughTheEngine {

	}

	@Nested
	@SpringBootTest(webEnvironment = WebEnvironment.RANDOM_PORT)
	@AutoConfigureWebTestClient
	class RandomPort extends ThroughTheEngine {

	}

	@DirtiesContext
	@ContextConfiguration(classes = App.class)
	@TestPropertySource(properties = { "spring.main.web-application-type=reactive", "server.address=127.0.0.1",
			"server.shutdown=immediate", "spring.reactor.netty.shutdown-quiet-period=0",
			"spring.data.redis.repositories.enabled=false",
			"spring.autoconfigure.exclude=org.springframework.boot.security.autoconfigure.ReactiveUserDetailsServiceAutoConfiguration,"
					+ "org.springframework.boot.security.autoconfigure.web.reactive.ReactiveWebSecurityAutoConfiguration,"
					+ "org.springframework.boot.security.autoconfigure.actuate.web.reactive.ReactiveManagementWebSecurityAutoConfiguration,"
					+ "org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration,"
					+ "org.springframework.boot.r2dbc.autoconfigure.R2dbcAutoConfiguration",
			"apachemod.cache.enable[0].type=mem", "apachemod.cache.enable[0].url=/counted",
			"apachemod.redirect[0]=/old /page", "apachemod.locations[0].path=/closed",
			"apachemod.locations[0].require[0]=all denied" })
	abstract static class ThroughTheEngine {

		@Autowired
		private WebTestClient client;

		@Test
		void compresses() {
			this.client.get()
				.uri("/page")
				.header("Accept-Encoding", "zstd")
				.exchange()
				.expectBody()
				.consumeWith((result) -> {
					// A real client takes the coding off, and the header with it
					assertThat(result.getResponseHeaders().getETag()).isEqualTo("\"1-zstd\"");
					assertThat(Coded.decode(result.getResponseHeaders().getFirst("Content-Encoding"),
							result.getResponseBody()))
						.isEqualTo(Bodies.bytes(100_000));
				});
		}

		@Test
		void followsRules() {
			this.client.get().uri("/closed").exchange().expectStatus().isForbidden();
			this.client.get().uri("/old").exchange().expectHeader().valueMatches("Location", "http://.*/page");
		}

		@Test
		void caches() {
			this.client.get().uri("/counted").exchange().expectBody(String.class).isEqualTo("call 1");
			this.client.get().uri("/counted").exchange().expectBody(String.class).isEqualTo("call 1");
		}

		@Test
		void streams() {
			StepVerifier
				.create(this.client.get().uri("/events").exchange().returnResult(String.class).getResponseBody())
				.expectNext("one", "two")
				.thenCancel()
				.verify(Duration.ofSeconds(10));
		}

		@Test
		void webFiltersSeeTheUser() {
			this.client.get().uri("/user").exchange().expectHeader().valueEquals("X-User", "ann");
		}

	}

	@SpringBootConfiguration
	@EnableAutoConfiguration
	@RestController
	static class App {

		private final AtomicInteger calls = new AtomicInteger();

		@GetMapping("/page")
		ResponseEntity<String> page() {
			return ResponseEntity.ok().eTag("1").body(Bodies.text(100_000));
		}

		@GetMapping("/counted")
		ResponseEntity<String> counted() {
			return ResponseEntity.ok()
				.header("Cache-Control", "max-age=600")
				.body("call " + this.calls.incrementAndGet());
		}

		@GetMapping(path = "/events", produces = MediaType.TEXT_EVENT_STREAM_VALUE)
		Flux<String> events() {
			return Flux.just("one", "two").concatWith(Mono.never());
		}

		@Bean
		FixupsHook ann() {
			return (request) -> {
				request.user(request.path().equals("/user") ? "ann" : null);
				return Outcome.DECLINED;
			};
		}

		@Bean
		WebFilter showUser() {
			return (exchange, chain) -> exchange.getPrincipal()
				.doOnNext((user) -> exchange.getResponse().getHeaders().set("X-User", user.getName()))
				.then(chain.filter(exchange));
		}

		/** Closing this application would otherwise end the event loops of all. */
		@Bean
		ReactorResourceFactory ownEventLoops() {
			ReactorResourceFactory resources = new ReactorResourceFactory();
			resources.setUseGlobalResources(false);
			resources.setShutdownQuietPeriod(Duration.ZERO);
			return resources;
		}

	}

}
