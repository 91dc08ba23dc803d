package io.apachemod.mod.proxy;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configuration.EnableWebSecurity;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PostReadRequestHook;
import io.apachemod.request.Request;
import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.Reply;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * A handler hook that is late keeps no thread of a container's, and no web filter can
 * tell.
 */
@ParameterizedClass
@EnumSource(names = { "TOMCAT", "JETTY" })
class LateHandlerTests {

	private static final int THREADS = 6;

	private static final String ANN = "Authorization: Basic YW5uOnNlY3JldA==";

	@TempDir
	static Path root;

	private static Upstream upstream;

	private static TestServer server;

	private static App app;

	@Parameter
	WebStack stack;

	private final CompletableFuture<String> go = new CompletableFuture<>();

	@BeforeParameterizedClassInvocation
	static void start(WebStack stack) {
		upstream = new Upstream();
		server = ConfServer.start(stack, Wire.HTTP_1_1, root, """
				server.tomcat.threads: { max: %d, min-spare: 1 }
				server.jetty.threads: { max: %1$d, min: 1, acceptors: 1, selectors: 1 }
				""".formatted(THREADS), App.class).load("""
				ProxyPass /up/ %s/
				ErrorDocument 502 /small
				CacheEnable mem /up/cached
				""".formatted(upstream.url()));
		app = server.bean(App.class);
	}

	@AfterParameterizedClassInvocation
	static void stop() throws IOException {
		server.close();
		upstream.close();
	}

	@BeforeEach
	void reset() {
		upstream.reset();
		app.go = this.go;
		app.returned.set(0);
	}

	@AfterEach
	void everyRequestEnds() {
		this.go.complete("");
		Eventually.holds(() -> assertThat(app.open).hasValue(0));
	}

	@ParameterizedTest
	@CsvSource({ "'', HTTP/1.1 200 OK~Content-Length: 4~~late", "HTTP/1.1 200 OK~Content-Length: 4~~la, te" })
	void slowUpstreamsLeaveASmallRequestServed(String first, String rest) {
		upstream.does((peer) -> {
			peer.send(first);
			peer.send(this.go.get() + rest);
		});
		List<Reply> replies = waiting(2 * THREADS, "POST", "/up/poll");
		assertThat(server.get("/small").text()).isEqualTo("small");
		this.go.complete("");
		assertThat(replies).allSatisfy((reply) -> assertThat(reply.awaitEnd().text()).isEqualTo("late"));
	}

	@Test
	void bodiesThatAreFedFromElsewhereLeaveASmallRequestServed() {
		List<Reply> replies = waiting(2 * THREADS, "GET", "/fed");
		assertThat(server.get("/small").text()).isEqualTo("small");
		this.go.complete("");
		assertThat(replies).allSatisfy((reply) -> assertThat(reply.awaitEnd().text()).isEqualTo("first last"));
	}

	@Test
	void clientsThatDoNotReadKeepNoThread() throws IOException {
		List<RawClient> clients = new ArrayList<>();
		for (int i = 0; i < THREADS; i++) {
			clients.add(new RawClient(server).get("/endless"));
		}
		Eventually.holds(() -> assertThat(app.returned).hasValue(THREADS));
		this.go.complete("");
		for (RawClient client : clients) {
			assertThat(client.read(12)).isEqualTo("HTTP/1.1 200");
		}
		assertThat(server.get("/small").text()).isEqualTo("small");
		for (RawClient client : clients) {
			client.close();
		}
	}

	@Test
	void requestsThatWaitInTheCacheForAnUpstreamKeepNoThread() {
		upstream.does(
				(peer) -> peer.send(this.go.get() + "HTTP/1.1 200 OK~Cache-Control: max-age=60~Content-Length: 2~~ok"));
		List<Reply> replies = waiting(THREADS + 1, "GET", "/up/cached/herd");
		this.go.complete("");
		assertThat(replies).allSatisfy((reply) -> assertThat(reply.awaitEnd().text()).isEqualTo("ok"));
		assertThat(upstream.heads).hasSize(1);
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "Cache-Control: max-age=60~X-Frame-Options: SAMEORIGIN~" })
	void lateAnswerHasTheHeadersOfAQuickOne(String headers) {
		upstream.does((peer) -> peer.send(this.go.get() + "HTTP/1.1 201 Created~" + headers + "Content-Length: 2~~ok"));
		long observed = observed("201");
		Reply late = waiting(1, "GET", "/up/").get(0);
		this.go.complete("");
		assertThat(late.awaitEnd().header("Cache-Control")).startsWith(headers.isEmpty() ? "no-cache" : "max-age=60");
		assertThat(late.header("X-Content-Type-Options")).isEqualTo("nosniff");
		assertThat(headersOf(late)).isEqualTo(headersOf(server.get("/up/")));
		Eventually.holds(() -> assertThat(observed("201")).isEqualTo(observed + 2));
	}

	@Test
	void lateFailureGetsItsErrorDocument() {
		upstream.does((peer) -> peer.send(this.go.get() + "nonsense~~"));
		Reply reply = waiting(1, "GET", "/up/").get(0);
		this.go.complete("");
		assertThat(reply.awaitEnd().status()).isEqualTo(502);
		assertThat(reply.text()).isEqualTo("small");
	}

	@Test
	void clientThatLeavesEndsTheExchangeWithTheUpstream() throws IOException {
		upstream.does((peer) -> {
			peer.awaitClose();
			this.go.complete("");
		});
		try (RawClient client = new RawClient(server)) {
			client.get("/up/");
			Eventually.holds(() -> assertThat(upstream.heads).hasSize(app.returned.get()).hasSize(1));
		}
		Eventually.holds(() -> assertThat(this.go).isDone());
	}

	@Test
	void cacheIsFilledForThoseWhoWaitThoughTheFirstClientHasLeft() throws IOException {
		String piece = "x".repeat(20_000);
		upstream.does((peer) -> {
			peer.send("HTTP/1.1 200 OK~Cache-Control: max-age=60~Content-Length: 200000~~" + piece);
			// The pauses let the container end the first client's request
			for (String next : Flux.just(this.go.get() + piece)
				.repeat(8)
				.delayElements(Duration.ofMillis(20))
				.toIterable()) {
				peer.send(next);
			}
		});
		Reply second;
		try (RawClient first = new RawClient(server)) {
			first.get("/up/cached", "Host: a").read(12);
			Eventually.holds(() -> assertThat(app.returned.compareAndSet(1, 0)).isTrue());
			second = waiting(1, "GET", "/up/cached", "Host: a").get(0);
		}
		this.go.complete("");
		assertThat(second.awaitEnd().bytes()).hasSize(200_000);
		Safeguards.check();
		assertThat(server.get("/up/cached", "Host: a").header("Cache-Status")).contains("hit");
		assertThat(upstream.heads).hasSize(1);
	}

	@Test
	void webFiltersRunOnceAroundTheServletAfterALateDecline() {
		int before = app.entered.get();
		assertThat(server.get("/declined/plain?a=1", ANN).text()).isEqualTo("ann tenant 1 REQUEST");
		assertThat(app.entered).hasValue(before + 1);
		Eventually.holds(() -> assertThat(app.returned).hasValue(1));
	}

	/** Returns when the web filters of all have returned. */
	private static List<Reply> waiting(int count, String method, String target, String... headers) {
		List<Reply> replies = Stream.generate(() -> server.call(method, target, headers).start()).limit(count).toList();
		Eventually.holds(() -> assertThat(app.returned).hasValue(count));
		return replies;
	}

	private static Map<String, List<String>> headersOf(Reply reply) {
		Map<String, List<String>> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
		reply.headers().forEach(headers::put);
		headers.remove("Date");
		return headers;
	}

	private static long observed(String status) {
		return server.bean(MeterRegistry.class)
			.find("http.server.requests")
			.tag("status", status)
			.timers()
			.stream()
			.mapToLong(Timer::count)
			.sum();
	}

	@RestController
	@EnableWebSecurity
	static class App {

		private static final ThreadLocal<String> tenant = new ThreadLocal<>();

		final AtomicInteger returned = new AtomicInteger();

		final AtomicInteger open = new AtomicInteger();

		final AtomicInteger entered = new AtomicInteger();

		volatile CompletableFuture<String> go = new CompletableFuture<>();

		@Bean
		SecurityFilterChain security(HttpSecurity http) {
			return http.csrf((csrf) -> csrf.disable())
				.httpBasic(Customizer.withDefaults())
				.userDetailsService((name) -> User.withUsername(name).password("{noop}secret").build())
				.build();
		}

		@Bean
		FilterRegistrationBean<Filter> around() {
			FilterRegistrationBean<Filter> registration = new FilterRegistrationBean<>((request, response, chain) -> {
				((HttpServletResponse) response).addHeader("X-Before", "1");
				this.entered.incrementAndGet();
				tenant.set("tenant");
				chain.doFilter(request, response);
				tenant.remove();
				((HttpServletResponse) response).addHeader("X-After", "1");
				this.returned.incrementAndGet();
			});
			registration.setOrder(-200);
			return registration;
		}

		@Bean
		PostReadRequestHook counting() {
			return (request) -> {
				if (request.prev() == null) {
					this.open.incrementAndGet();
					request.pool().onEnd(this.open::decrementAndGet);
				}
				return Outcome.DECLINED;
			};
		}

		@Bean
		HandlerHook late() {
			return (request) -> {
				Mono<String> later = Mono.fromFuture(this.go, true);
				if (request.path().startsWith("/declined")) {
					return Outcome.later(Mono.delay(Duration.ofMillis(300)).thenReturn(Outcome.DECLINED));
				}
				return switch (request.path()) {
					case "/fed" -> Outcome.after(pass(request, "first ").then(later).then(pass(request, "last")));
					case "/endless" -> Outcome
						.after(pass(request, "x").then(later).then(pass(request, "x".repeat(1 << 16)).repeat().then()));
					default -> Outcome.DECLINED;
				};
			};
		}

		private static Mono<Void> pass(Request request, String text) {
			return Mono.defer(() -> request.output().pass(Brigade.of(Bucket.of(text), Bucket.flush())));
		}

		@GetMapping("/small")
		String small() {
			return "small";
		}

		@GetMapping("/declined/plain")
		String plain(HttpServletRequest request, @RequestParam String a) {
			return request.getRemoteUser() + " " + tenant.get() + " " + a + " " + request.getDispatcherType();
		}

	}

}
