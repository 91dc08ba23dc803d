package io.apachemod.mod.cache.mvc;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.boot.web.servlet.ServletRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.csrf.CookieCsrfTokenRepository;
import org.springframework.security.web.csrf.CsrfToken;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseBody;
import org.springframework.web.context.request.async.DeferredResult;
import org.springframework.web.servlet.mvc.method.annotation.StreamingResponseBody;

import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.Origin;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.Reply;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/** A fill goes at its servlet's pace, whatever the servlet's own client does. */
@OnlyOn(stacks = { WebStack.TOMCAT, WebStack.JETTY }, because = Pages.SERVLETS)
class ServletFillTests {

	private static final String PIECE = Bodies.text(64 * 1024);

	private static final String REST = PIECE.repeat(8);

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			spring.autoconfigure.exclude: ""
			apachemod.cache: { enable: [mem /], lock-max-age: 60, mem: { size: 64MB, max-object-size: 20MB } }
			""", Pages.class, App.class);

	private TestServer server;

	private App app;

	private void use(Wire wire) {
		this.server = servers.on(wire);
		this.app = this.server.bean(App.class);
		this.app.gate = new CountDownLatch(1);
		this.app.pages.calls.set(0);
		this.app.arrivals.set(0);
		this.app.stopped.set(0);
		this.app.returned.set(0);
	}

	@AfterEach
	void openGate() {
		this.app.gate.countDown();
	}

	private Reply begun(String path, String... headers) {
		Reply reply = this.server.call("GET", path, headers).start().awaitHeaders();
		Eventually.holds(() -> assertThat(reply.textSoFar()).isEqualTo("first"));
		return reply;
	}

	private void assertStored(String path) {
		Safeguards.check();
		Reply hit = this.server.get(path);
		assertThat(Origin.status(hit)).startsWith("hit");
		assertThat(hit.text().equals("first" + REST)).isTrue();
		assertThat(this.app.pages.calls).hasValue(1);
	}

	static Stream<Arguments> kinds() {
		return Stream.of(Wire.values())
			.flatMap((wire) -> Stream.of("blocking", "streaming", "flux", "context")
				.map((kind) -> Arguments.of(wire, kind)));
	}

	@ParameterizedTest
	@MethodSource("kinds")
	void firstClientThatLeavesEndsNothing(Wire wire, String kind) {
		use(wire);
		String path = Pages.path(kind);
		Reply first = begun(path);
		Reply second = begun(path);
		first.close();
		this.app.gate.countDown();
		assertThat(second.awaitEnd().text().equals("first" + REST)).isTrue();
		assertThat(second.header("X-Frame-Options")).isEqualTo("DENY");
		assertStored(path);
	}

	@ParameterizedTest
	@EnumSource
	void deferredResultIsStoredThoughItsClientHasLeft(Wire wire) {
		use(wire);
		String path = Pages.path("deferred");
		Reply first = this.server.call("GET", path).start();
		Eventually.holds(() -> assertThat(this.app.pages.calls).hasValue(1));
		first.close();
		Reply second = this.server.call("GET", path).start();
		Eventually.holds(() -> assertThat(this.app.arrivals).hasValue(2));
		this.app.gate.countDown();
		assertThat(second.awaitEnd().text().equals("first" + REST)).isTrue();
		assertStored(path);
	}

	@ParameterizedTest
	@CsvSource({ "HEAD, X-Any: 1, 200, ''", "GET, 'If-None-Match: \"a\"', 304, ''", "GET, Range: bytes=1-3, 206, irs" })
	void earlyAnswerAndTheNextRequestDoNotWaitForTheServlet(String method, String header, int status, String text) {
		for (Wire wire : Wire.values()) {
			use(wire);
			String path = Pages.path("blocking") + "?declared=true";
			Reply reply = this.server.call(method, path, header).send();
			assertThat(List.of(reply.status(), reply.text())).containsExactly(status, text);
			assertThat(reply.header("Connection")).isEqualTo((wire == Wire.HTTP_1_1) ? "close" : null);
			assertThat(this.server.get("/none").status()).isEqualTo(404);
			this.app.gate.countDown();
			assertStored(path);
		}
	}

	@ParameterizedTest
	@EnumSource
	void headThatAnUpstreamAnswersLateIsWhole(Wire wire) {
		use(wire);
		Reply reply = this.server.call("HEAD", Pages.path("upstream")).start();
		Eventually.holds(() -> assertThat(this.app.returned).hasValue(1));
		this.app.gate.countDown();
		assertThat(reply.awaitEnd().status()).isEqualTo(200);
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void clientThatLeavesAnUpstreamsBodyIsNothingToWarnOf(CapturedOutput log) {
		use(Wire.HTTP_1_1);
		int before = log.length();
		String path = Pages.path("upstream") + "?streamed";
		Reply reply = begun(path);
		Eventually.holds(() -> assertThat(this.app.returned).hasValue(1));
		reply.close();
		this.app.gate.countDown();
		assertThat(this.server.get(path).text().equals("first" + REST)).isTrue();
		Safeguards.check();
		assertThat(log.toString().substring(before)).doesNotContain("ERROR", "WARN");
	}

	@Test
	void forwardedPageReachesAFirstClientThatLags() throws IOException {
		use(Wire.HTTP_1_1);
		String path = Pages.path("forward");
		try (RawClient stalled = new RawClient(this.server)) {
			stalled.get(path, "Host: a");
			Eventually.holds(() -> assertThat(this.app.pages.calls).hasValue(1));
			assertThat(this.server.get(path, "Host: a").bytes()).hasSize(150 * PIECE.length());
			assertThat(stalled.read().body().equals(PIECE.repeat(150))).isTrue();
		}
	}

	@ParameterizedTest
	@CsvSource({ "/endless, GET, 206", "/servlet/endless, GET, 206", "/endless, HEAD, 200" })
	@ExtendWith(OutputCaptureExtension.class)
	void servletWhoseBodyIsNotWantedIsStoppedQuietly(String path, String method, int status, CapturedOutput log) {
		for (Wire wire : Wire.values()) {
			use(wire);
			int before = log.length();
			Reply reply = this.server.call(method, Pages.path(path.substring(1)), "Range: bytes=10-19").send();
			assertThat(reply.status()).isIn(status, 206);
			assertThat(reply.text()).isEqualTo(method.equals("GET") ? PIECE.substring(10, 20) : "");
			Eventually.holds(() -> assertThat(this.app.stopped).hasValue(1));
			Safeguards.check();
			assertThat(log.toString().substring(before)).doesNotContain("ERROR", "WARN");
		}
	}

	@Test
	void tokenThatIsTakenLateNeverReachesAClientThatHasJoined() {
		use(Wire.HTTP_1_1);
		String path = Pages.path("token");
		Reply first = begun(path, "Cookie: XSRF-TOKEN=anns");
		Reply second = begun(path, "Cookie: XSRF-TOKEN=bobs");
		this.app.gate.countDown();
		assertThat(first.awaitEnd().text()).startsWith("first token ");
		assertThat(second.isBrokenOff()).isTrue();
		assertThat(second.textSoFar()).isEqualTo("first");
		assertThat(this.server.get(path, "Cache-Control: only-if-cached").status()).isEqualTo(504);
	}

	@Test
	void servletWithItsOwnHeadGetsIt() {
		use(Wire.HTTP_1_1);
		assertThat(this.server.call("HEAD", Pages.path("servlet/endless")).send().header("X-Head")).isEqualTo("own");
	}

	@Controller
	static class App {

		final Pages pages;

		final AtomicInteger arrivals = new AtomicInteger();

		final AtomicInteger stopped = new AtomicInteger();

		final AtomicInteger returned = new AtomicInteger();

		volatile CountDownLatch gate;

		App(Pages pages) {
			this.pages = pages;
		}

		private void begin(HttpServletResponse response) {
			this.pages.fresh(response, "max-age=60");
			response.setHeader("ETag", "\"a\"");
		}

		private static void send(OutputStream out, String text) throws IOException {
			out.write(text.getBytes(StandardCharsets.UTF_8));
			out.flush();
		}

		private Flux<String> parts() {
			CountDownLatch gate = this.gate;
			// The pauses let the container find out that the client has left
			return Flux.just("first")
				.concatWith(Mono.fromRunnable(() -> Safeguards.blockUntil(gate))
					.subscribeOn(Schedulers.boundedElastic())
					.thenMany(Flux.just(PIECE).repeat(7).delayElements(Duration.ofMillis(10))));
		}

		private void write(OutputStream out) throws IOException {
			for (String part : parts().toIterable()) {
				send(out, part);
			}
		}

		@GetMapping("/blocking/*")
		void blocking(HttpServletResponse response, @RequestParam(defaultValue = "false") boolean declared)
				throws IOException {
			begin(response);
			response.setContentLength(declared ? 5 + REST.length() : -1);
			write(response.getOutputStream());
		}

		@GetMapping("/streaming/*")
		StreamingResponseBody streaming(HttpServletResponse response) {
			begin(response);
			// The stream that Spring passes ignores a flush
			return (out) -> write(response.getOutputStream());
		}

		@GetMapping(path = "/flux/*", produces = "text/plain")
		@ResponseBody
		Flux<String> flux(HttpServletResponse response) {
			begin(response);
			return parts();
		}

		@GetMapping("/context/*")
		void context(HttpServletRequest request, HttpServletResponse response) {
			begin(response);
			AsyncContext async = request.startAsync();
			async.start(new FutureTask<>(() -> {
				write(async.getResponse().getOutputStream());
				async.complete();
				return null;
			}));
		}

		@GetMapping("/deferred/*")
		@ResponseBody
		DeferredResult<String> deferred(HttpServletResponse response) {
			begin(response);
			DeferredResult<String> result = new DeferredResult<>();
			parts().reduce(String::concat).subscribe(result::setResult);
			return result;
		}

		@GetMapping("/token/*")
		void token(HttpServletRequest request, HttpServletResponse response) throws IOException {
			begin(response);
			send(response.getOutputStream(), "first");
			Safeguards.blockUntil(this.gate);
			send(response.getOutputStream(), " token " + ((CsrfToken) request.getAttribute("_csrf")).getToken());
		}

		@GetMapping("/forward/*")
		String forward() {
			return "forward:/long";
		}

		@GetMapping("/long")
		void longPage(HttpServletResponse response) throws IOException {
			begin(response);
			for (int i = 0; i < 150; i++) {
				send(response.getOutputStream(), PIECE);
			}
		}

		@GetMapping("/endless/*")
		void endless(HttpServletResponse response) throws IOException {
			response.setContentLengthLong(1L << 40);
			try {
				while (true) {
					send(response.getOutputStream(), PIECE);
				}
			}
			finally {
				this.stopped.incrementAndGet();
			}
		}

		@Bean(destroyMethod = "disposeNow")
		DisposableServer upstream() {
			return HttpServer.create()
				.host("127.0.0.1")
				.handle((request, response) -> response.header("Cache-Control", "max-age=60")
					.header("Content-Type", "text/plain")
					.sendString(request.uri().endsWith("?streamed") ? parts() : parts().reduce(String::concat)))
				.bindNow();
		}

		@Bean
		FixupsHook toUpstream(DisposableServer upstream) {
			return (request) -> {
				if (request.path().startsWith("/upstream/")) {
					request.handler("proxy:http://127.0.0.1:" + upstream.port());
				}
				return Outcome.DECLINED;
			};
		}

		@Bean
		ServletRegistrationBean<HttpServlet> servlet() {
			return new ServletRegistrationBean<>(new HttpServlet() {

				@Override
				protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
					endless(response);
				}

				@Override
				protected void doHead(HttpServletRequest request, HttpServletResponse response) {
					response.setHeader("X-Head", "own");
				}

			}, "/servlet/*");
		}

		@Bean
		Filter countArrivals() {
			return (request, response, chain) -> {
				this.arrivals.incrementAndGet();
				chain.doFilter(request, response);
				this.returned.incrementAndGet();
			};
		}

		@Bean
		SecurityFilterChain chain(HttpSecurity http) {
			return http.csrf((csrf) -> csrf.csrfTokenRepository(new CookieCsrfTokenRepository())).build();
		}

	}

}
