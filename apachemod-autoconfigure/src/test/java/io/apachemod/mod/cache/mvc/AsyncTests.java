package io.apachemod.mod.cache.mvc;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

import io.micrometer.core.instrument.MeterRegistry;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.security.authorization.AuthorizationDecision;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.provisioning.InMemoryUserDetailsManager;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseBody;
import org.springframework.web.context.request.async.AsyncWebRequest;
import org.springframework.web.context.request.async.DeferredResult;
import org.springframework.web.context.request.async.StandardServletAsyncWebRequest;
import org.springframework.web.servlet.mvc.method.annotation.ResponseBodyEmitter;
import org.springframework.web.servlet.mvc.method.annotation.StreamingResponseBody;

import io.apachemod.mod.cache.Origin;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.Reply;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** The cache over the several dispatches that one servlet request can have. */
@OnlyOn(stacks = { WebStack.TOMCAT, WebStack.JETTY }, because = Pages.SERVLETS)
class AsyncTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			spring.autoconfigure.exclude: ""
			logging.level: { org.apache.catalina: "off", org.eclipse.jetty: "off" }
			apachemod.cache: { enable: [mem /], lock-max-age: 60 }
			""", Pages.class, App.class);

	private final TestServer server = servers.plain();

	private final Pages pages = this.server.bean(Pages.class);

	private final App app = this.server.bean(App.class);

	@BeforeEach
	void reset() {
		this.pages.calls.set(0);
		this.app.arrivals.set(0);
		this.app.failure.set(null);
	}

	@ParameterizedTest
	@ValueSource(strings = { "plain", "callable", "deferred", "streaming", "context" })
	void resultIsStoredAndItsHitsCountUnderItsRoute(String kind) {
		MeterRegistry meters = this.server.bean(MeterRegistry.class);
		Safeguards.check();
		meters.clear();
		String path = Pages.path(kind);
		assertThat(Origin.status(this.server.get(path))).isEqualTo("fwd=uri-miss; stored");
		Reply hit = this.server.get(path);
		assertThat(List.of(Origin.status(hit), hit.text(), hit.header("X-Frame-Options")))
			.containsExactly("hit; ttl=60", "call 1", "DENY");
		Eventually.holds(() -> assertThat(meters.find("http.server.requests").tag("uri", "/" + kind + "/*").timers())
			.singleElement()
			.matches((timer) -> timer.count() == 2));
	}

	@ParameterizedTest
	@CsvSource({ "plain,throw", "plain,send", "plain,status", "callable,throw", "deferred,throw", "deferred,timeout" })
	void staleResponseStandsInForAnError(String kind, String failure) {
		String path = Pages.path(kind) + "?and=stale-if-error=60";
		Reply first = this.server.get(path);
		this.pages.clock.advanceSeconds(61);
		this.app.failure.set(failure);
		Reply stale = this.server.get(path);
		assertThat(List.of(stale.status(), stale.text())).containsExactly(200, "call 1");
		assertThat(List.of("Content-Type", "Cache-Control", "X-Frame-Options"))
			.allSatisfy((name) -> assertThat(stale.header(name)).isEqualTo(first.header(name)));
		assertThat(this.server.get(path).text()).isEqualTo("call 3");
	}

	@ParameterizedTest
	@CsvSource({ "plain,throw", "plain,send", "plain,missing", "callable,throw" })
	void errorPageIsNotStored(String kind, String failure) {
		String path = Pages.path(kind);
		this.app.failure.set(failure);
		assertThat(this.server.get(path).status()).isGreaterThanOrEqualTo(400);
		assertThat(this.server.get(path).text()).isEqualTo("call 2");
	}

	@ParameterizedTest
	@ValueSource(strings = { "plain", "callable", "deferred", "streaming", "context" })
	void staleResponseIsRevalidatedInTheBackground(String kind) {
		String path = Pages.path(kind) + "?and=stale-while-revalidate=60";
		this.server.get(path);
		this.pages.clock.advanceSeconds(61);
		CountDownLatch gate = this.app.holdNext();
		assertThat(this.server.get(path).text()).isEqualTo("call 1");
		Eventually.holds(() -> assertThat(this.pages.calls).hasValue(2));
		assertThat(this.server.get(path).text()).isEqualTo("call 1");
		gate.countDown();
		Safeguards.check();
		assertThat(this.server.get(path).text()).isEqualTo("call 2");
		assertThat(this.pages.calls).hasValue(2);
	}

	@Test
	void revalidationInTheBackgroundHasItsClientsLogin() {
		String ann = login();
		String path = Pages.path("secret") + "?and=public,stale-while-revalidate=60";
		this.server.get(path, ann);
		this.pages.clock.advanceSeconds(61);
		assertThat(this.server.get(path, ann).text()).isEqualTo("call 1");
		Eventually.holds(() -> assertThat(this.pages.calls).hasValue(2));
		Safeguards.check();
		assertThat(this.server.get(path, ann).text()).isEqualTo("call 2");
		assertThat(this.server.get(path).status()).isEqualTo(302);
	}

	@ParameterizedTest
	@ValueSource(strings = { "forward", "include", "dispatch" })
	void hitDoesNotPassByTheRulesOfThePathThatItWasSentOnTo(String how) {
		String path = Pages.path("detour/" + how) + "?and=public";
		assertThat(this.server.get(path, login()).text()).isEqualTo("call 1");
		assertThat(this.server.get(path, "Cache-Control: only-if-cached").status()).isEqualTo(504);
	}

	@Test
	void norByARuleThereThatGoesByAHeader() {
		String path = Pages.path("detour/badge");
		this.server.get(path, "X-Badge: 1");
		assertThat(Origin.status(this.server.get(path, "X-Badge: 1"))).startsWith("hit");
		assertThat(this.server.get(path).status()).isEqualTo(302);
	}

	private String login() {
		return Pages.cookie(this.server.call("POST", "/login", "Content-Type: application/x-www-form-urlencoded")
			.body("username=ann&password=pw".getBytes(StandardCharsets.UTF_8))
			.send());
	}

	@Test
	void sessionThatTheBackgroundStartsIsNotShared() {
		String path = Pages.path("plain") + "?and=stale-while-revalidate=60";
		this.server.get(path);
		this.pages.clock.advanceSeconds(61);
		this.app.failure.set("session");
		assertThat(this.server.get(path).text()).isEqualTo("call 1");
		Eventually.holds(() -> assertThat(this.pages.calls).hasValue(2));
		Safeguards.check();
		assertThat(this.server.get(path).text()).isNotEqualTo("call 2");
	}

	@ParameterizedTest
	@CsvSource({ "plain,", "callable,", "deferred,", "streaming,", "plain,throw", "plain,send", "callable,throw",
			"deferred,throw" })
	void othersWaitForTheFirstAndGoOnIfItFails(String kind, String failure) {
		String path = Pages.path(kind);
		this.app.failure.set(failure);
		CountDownLatch gate = this.app.holdNext();
		Reply first = this.server.call("GET", path).start();
		Eventually.holds(() -> assertThat(this.pages.calls).hasValue(1));
		List<Reply> others = Stream.generate(() -> this.server.call("GET", path).start()).limit(5).toList();
		Eventually.holds(() -> assertThat(this.app.arrivals).hasValue(6));
		gate.countDown();
		assertThat(first.awaitEnd().status() >= 500).isEqualTo(failure != null);
		assertThat(others).allSatisfy((reply) -> {
			assertThat(reply.awaitEnd().text()).matches((failure != null) ? "call [2-6]" : "call 1");
			assertThat(reply.header("X-Frame-Options")).isEqualTo("DENY");
		});
	}

	@ParameterizedTest
	@ValueSource(strings = { "handled", "handled-stream", "emitter", "listener" })
	void bodyThatWasCutShortIsNotStoredThoughItEndsWell(String kind) {
		String path = Pages.path("half/" + kind);
		Reply reply = this.server.call("GET", path).start();
		reply.isBrokenOff();
		assertThat(reply.text()).startsWith("half");
		Safeguards.check();
		assertThat(this.server.get(path, "Cache-Control: only-if-cached").status()).isEqualTo(504);
	}

	@Test
	void exceptionHandlersOwnAnswerIsStored() {
		String path = Pages.path("gone");
		this.server.get(path);
		Reply hit = this.server.get(path);
		assertThat(List.of(hit.status(), Origin.status(hit))).containsExactly(410, "hit; ttl=60");
	}

	@Controller
	static class App {

		final AtomicInteger arrivals = new AtomicInteger();

		/** How the next call goes wrong. */
		final AtomicReference<String> failure = new AtomicReference<>();

		private final AtomicReference<CountDownLatch> gate = new AtomicReference<>();

		private final Pages pages;

		App(Pages pages) {
			this.pages = pages;
		}

		CountDownLatch holdNext() {
			CountDownLatch next = new CountDownLatch(1);
			this.gate.set(next);
			return next;
		}

		private static void pass(CountDownLatch gate) throws IOException {
			try {
				assertThat(gate == null || gate.await(30, TimeUnit.SECONDS)).isTrue();
			}
			catch (InterruptedException ex) {
				throw new IOException(ex);
			}
		}

		@GetMapping("/detour/{how}/*")
		void detour(@PathVariable String how, HttpServletRequest request, HttpServletResponse response)
				throws Exception {
			response.setHeader("Cache-Control", "public, max-age=60");
			switch (how) {
				case "forward" -> request.getRequestDispatcher("/secret/1").forward(request, response);
				case "include" -> request.getRequestDispatcher("/secret/1").include(request, response);
				case "badge" -> request.getRequestDispatcher("/badge/1").forward(request, response);
				default -> request.startAsync().dispatch("/secret/1");
			}
		}

		@GetMapping({ "/plain/*", "/secret/*", "/badge/*" })
		@ResponseBody
		String plain(HttpServletRequest request, HttpServletResponse response) throws IOException {
			String failure = this.failure.getAndSet(null);
			CountDownLatch gate = this.gate.getAndSet(null);
			int call = this.pages.fresh(response, "max-age=60, " + Objects.toString(request.getParameter("and"), "a"));
			pass(gate);
			switch (String.valueOf(failure)) {
				case "throw" -> throw new IllegalStateException("expected by the test");
				case "send" -> response.sendError(503);
				case "missing" -> response.sendError(404);
				case "status" -> response.setStatus(503);
				case "session" -> request.getSession();
				default -> {
				}
			}
			return response.isCommitted() ? null : "call " + call;
		}

		@GetMapping("/callable/*")
		@ResponseBody
		Callable<String> callable(HttpServletRequest request, HttpServletResponse response) {
			return () -> plain(request, response);
		}

		@GetMapping("/deferred/*")
		@ResponseBody
		DeferredResult<ResponseEntity<String>> deferred(@RequestParam(defaultValue = "a") String and) {
			String failure = this.failure.getAndSet(null);
			CountDownLatch gate = this.gate.getAndSet(null);
			int call = this.pages.calls.incrementAndGet();
			if ("timeout".equals(failure)) {
				// Jetty can lose a time-out that is due at once
				return new DeferredResult<>(200L);
			}
			DeferredResult<ResponseEntity<String>> result = new DeferredResult<>();
			new Thread(new FutureTask<>(() -> {
				pass(gate);
				return (failure != null) ? result.setErrorResult(new IllegalStateException("expected by the test"))
						: result.setResult(
								ResponseEntity.ok().header("Cache-Control", "max-age=60, " + and).body("call " + call));
			})).start();
			return result;
		}

		@GetMapping("/streaming/*")
		ResponseEntity<StreamingResponseBody> streaming(@RequestParam(defaultValue = "a") String and) {
			CountDownLatch gate = this.gate.getAndSet(null);
			int call = this.pages.calls.incrementAndGet();
			return ResponseEntity.ok().header("Cache-Control", "max-age=60, " + and).body((out) -> {
				pass(gate);
				out.write(("call " + call).getBytes(StandardCharsets.UTF_8));
			});
		}

		@GetMapping("/context/*")
		void context(HttpServletRequest request, HttpServletResponse response,
				@RequestParam(defaultValue = "a") String and) {
			CountDownLatch gate = this.gate.getAndSet(null);
			int call = this.pages.fresh(response, "max-age=60, " + and);
			AsyncContext async = request.startAsync();
			async.start(new FutureTask<>(() -> {
				pass(gate);
				async.getResponse().getWriter().print("call " + call);
				async.complete();
				return null;
			}));
		}

		@GetMapping("/gone/*")
		void gone() {
			throw new NoSuchElementException();
		}

		@ExceptionHandler(NoSuchElementException.class)
		ResponseEntity<String> apologise() {
			return ResponseEntity.status(410).header("Cache-Control", "max-age=60").body("sorry");
		}

		private static void writeHalf(OutputStream out) throws IOException {
			out.write("half".getBytes(StandardCharsets.UTF_8));
			out.flush();
		}

		@GetMapping("/half/handled/*")
		void halfHandled(HttpServletResponse response) throws IOException {
			this.pages.fresh(response, "max-age=60");
			writeHalf(response.getOutputStream());
			gone();
		}

		@GetMapping("/half/handled-stream/*")
		StreamingResponseBody halfStream(HttpServletResponse response) {
			this.pages.fresh(response, "max-age=60");
			return (out) -> halfHandled(response);
		}

		@GetMapping("/half/emitter/*")
		ResponseBodyEmitter halfEmitter(HttpServletResponse response) throws IOException {
			this.pages.fresh(response, "max-age=60");
			ResponseBodyEmitter emitter = new ResponseBodyEmitter(200L);
			emitter.send("half");
			return emitter;
		}

		@GetMapping("/half/listener/*")
		void halfListener(HttpServletRequest request, HttpServletResponse response) throws IOException {
			this.pages.fresh(response, "max-age=60");
			AsyncWebRequest async = new StandardServletAsyncWebRequest(request, response);
			async.setTimeout(200L);
			async.addTimeoutHandler(() -> request.getAsyncContext().complete());
			async.startAsync();
			writeHalf(response.getOutputStream());
		}

		@Bean
		Filter countArrivals() {
			return (request, response, chain) -> {
				this.arrivals.incrementAndGet();
				chain.doFilter(request, response);
			};
		}

		@Bean
		SecurityFilterChain chain(HttpSecurity http) {
			return http
				.authorizeHttpRequests((rules) -> rules.requestMatchers("/secret/**")
					.authenticated()
					.requestMatchers("/badge/**")
					.access((user,
							context) -> new AuthorizationDecision(context.getRequest().getHeader("X-Badge") != null))
					.anyRequest()
					.permitAll())
				.formLogin(Customizer.withDefaults())
				.userDetailsService(
						new InMemoryUserDetailsManager(User.withUsername("ann").password("{noop}pw").build()))
				.csrf((csrf) -> csrf.disable())
				.build();
		}

	}

}
