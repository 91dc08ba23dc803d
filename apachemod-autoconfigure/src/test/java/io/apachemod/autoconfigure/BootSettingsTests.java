package io.apachemod.autoconfigure;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

class BootSettingsTests {

	@Test
	void streamInFlightFinishesDuringGracefulShutdown() {
		try (TestServer server = TestServer.start("server.shutdown: graceful", App.class)) {
			int port = server.port();
			App app = server.bean(App.class);
			Reply reply = server.call("GET", "/stream", "Accept-Encoding: gzip").open();
			CompletableFuture<Void> closing = CompletableFuture.runAsync(server::close);
			Eventually.holds(() -> assertThatExceptionOfType(IOException.class)
				.isThrownBy(() -> new Socket(InetAddress.getLoopbackAddress(), port).close()));
			assertThat(closing).isNotDone();
			app.rest.tryEmitValue("last");
			assertThat(reply.awaitEnd().text()).isEqualTo("firstlast");
			assertThat(reply.coding()).isEqualTo("gzip");
			closing.join();
		}
	}

	@Test
	void pathsOfTheConfigurationAreBelowTheBasePath() {
		try (TestServer origin = TestServer.start("", App.class); TestServer server = TestServer.start("""
				spring.webflux.base-path: /base
				server.servlet.context-path: /base
				apachemod:
				  cache.enable: [{ type: mem, url: /counted }]
				  redirect: [/old /new]
				  rewrite.rule: ['^/pretty$ /path [PT]', '^/gone$ /new [R]']
				  locations: [{ path: /closed, require: [all denied] }]
				  proxy:
				    pass: [/far %1$s]
				    pass-reverse: [/far %1$s]
				""".formatted(origin.url("")), App.class)) {
			assertThat(server.get("/base/closed").status()).isEqualTo(403);
			assertThat(server.get("/base/pretty").text()).isEqualTo("/base/path");
			assertThat(server.get("/base/old").header("Location")).isEqualTo(server.url("/base/new"));
			assertThat(server.get("/base/gone").header("Location")).isEqualTo(server.url("/base/new"));
			assertThat(server.get("/base/far/path").text()).isEqualTo("/path");
			assertThat(server.get("/base/far/moved").header("Location")).isEqualTo(server.url("/base/far/path"));
			assertThat(server.get("/base/counted").text()).isEqualTo("call 1");
			assertThat(server.get("/base/counted").text()).isEqualTo("call 1");
			assertThat(server.get("/counted").status()).isEqualTo(404);
			server.call("POST", "/base/orders").send();
			assertThat(server.get("/base/counted").text()).isEqualTo("call 2");
		}
	}

	@Test
	void disabledLeavesNoBeanOfNestedConfigurations() {
		try (TestServer server = TestServer.start("""
				apachemod.enabled: false
				test.with: Redis
				""", App.class)) {
			ListableBeanFactory beans = server.context();
			assertThat(beans.getBeanDefinitionNames()).extracting((name) -> name + " " + beans.getType(name))
				.filteredOn((bean) -> !bean.contains("BootSettingsTests") && !bean.contains("io.apachemod.testing")
						&& !bean.startsWith("apachemodTrackPools"))
				.noneMatch((bean) -> bean.contains("apachemod"));
			assertThat(server.get("/path").text()).isEqualTo("/path");
		}
	}

	@RestController
	static class App {

		private final Sinks.One<String> rest = Sinks.one();

		private final AtomicInteger calls = new AtomicInteger();

		@GetMapping(path = "/stream", produces = MediaType.TEXT_PLAIN_VALUE)
		Flux<String> stream() {
			return Flux.just("first").concatWith(this.rest.asMono());
		}

		@GetMapping("/path")
		String path(ServerHttpRequest request) {
			return request.getPath().value();
		}

		@GetMapping("/moved")
		ResponseEntity<Void> moved(ServerHttpRequest request) {
			return ResponseEntity.status(302).location(request.getURI().resolve("/path")).build();
		}

		@GetMapping("/counted")
		ResponseEntity<String> counted() {
			return ResponseEntity.ok()
				.header("Cache-Control", "max-age=600")
				.body("call " + this.calls.incrementAndGet());
		}

		@PostMapping("/orders")
		ResponseEntity<Void> order() {
			return ResponseEntity.status(201).header("Location", "/base/counted").build();
		}

	}

}
