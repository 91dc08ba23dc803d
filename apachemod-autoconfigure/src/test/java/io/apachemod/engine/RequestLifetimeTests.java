package io.apachemod.engine;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.ModelAttribute;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.hook.LogTransactionHook;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.Pool;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

@ParameterizedClass
@EnumSource(Wire.class)
class RequestLifetimeTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("", App.class);

	private final TestServer server;

	private final App app;

	RequestLifetimeTests(Wire wire) {
		this.server = servers.on(wire);
		this.app = this.server.bean(App.class);
		this.app.events.clear();
		this.app.produced.set(0);
	}

	private void assertEndedOnce() {
		Safeguards.check();
		assertThat(this.app.events).containsExactly("began", "logged", "ended");
	}

	@Test
	void completionEndsThePoolOnce() {
		assertThat(this.server.get("/done").text()).isEqualTo("true");
		assertEndedOnce();
	}

	@Test
	void errorEndsThePoolOnce() {
		assertThat(this.server.get("/fails").status()).isEqualTo(500);
		assertEndedOnce();
	}

	@ParameterizedTest
	@ValueSource(strings = { "/silent", "/endless" })
	void disconnectEndsThePoolOnce(String path) {
		if (path.equals("/silent")) {
			WebStack.assume("Only its time-out ends an asynchronous request that writes nothing", WebStack.NETTY);
		}
		Reply reply = this.server.call("GET", path).start();
		Eventually.holds(() -> assertThat(this.app.events).containsExactly("began"));
		reply.close();
		assertEndedOnce();
	}

	@Test
	void disconnectDuringAnUploadEndsThePoolOnce() {
		Reply reply = this.server.call("POST", "/upload")
			.body(Flux.just(new byte[50_000]).concatWith(Flux.never()))
			.start();
		Eventually.holds(() -> assertThat(this.app.produced).hasValue(50_000));
		reply.close();
		assertEndedOnce();
	}

	@RestController
	static class App {

		private static final PoolKey<Boolean> BEGUN = PoolKey.of("begun");

		final List<String> events = new CopyOnWriteArrayList<>();

		final AtomicLong produced = new AtomicLong();

		@ModelAttribute
		void begin(Pool pool) {
			// Spring MVC comes here again for an asynchronous result
			if (pool.get(BEGUN) == null) {
				pool.set(BEGUN, true);
				pool.onEnd(() -> this.events.add("ended"));
				this.events.add("began");
			}
		}

		@GetMapping("/done")
		Mono<String> done(Request request, Pool pool) {
			return Request.current().map((current) -> String.valueOf(current == request && pool == request.pool()));
		}

		@GetMapping("/fails")
		Mono<String> fails() {
			return Mono.error(new IllegalStateException("expected by the test"));
		}

		@GetMapping("/silent")
		Mono<String> silent() {
			return Mono.never();
		}

		@GetMapping("/endless")
		Flux<String> endless() {
			return Mono.just("x".repeat(1000)).repeat();
		}

		@PostMapping("/upload")
		Mono<Void> upload(Request request) {
			return request.input().stream().doOnNext((brigade) -> this.produced.addAndGet(brigade.length())).then();
		}

		@Bean
		LogTransactionHook slowLog() {
			return (request) -> Outcome
				.after(Mono.fromRunnable(() -> this.events.add("logged")).subscribeOn(Schedulers.parallel()));
		}

	}

}
