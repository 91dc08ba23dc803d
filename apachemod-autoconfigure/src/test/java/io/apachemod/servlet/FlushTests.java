package io.apachemod.servlet;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.handler.MappedInterceptor;

import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** A whole body stays whole though MVC flushes it, and a stream stays a stream. */
@ParameterizedClass
@EnumSource(names = { "TOMCAT", "JETTY" })
class FlushTests {

	private static final String GZIP = "Accept-Encoding: gzip";

	/** With no timer, only a flush lets bytes go. */
	@RegisterExtension
	static final TestServers untimed = new TestServers("apachemod.filters.flush-interval: 0", App.class);

	@RegisterExtension
	static final TestServers timed = new TestServers("apachemod.filters.flush-interval: 1ms", App.class);

	@Parameter
	WebStack stack;

	@ParameterizedTest
	@ValueSource(strings = { "/entity?size=10", "/entity?size=100000", "/later?size=100000", "/view?size=100000" })
	void wholeBodyHasItsLength(String target) {
		for (Reply reply : List.of(untimed.on(this.stack).get(target), untimed.on(this.stack).get(target, GZIP))) {
			assertThat(reply.header("Content-Length")).isEqualTo(Integer.toString(reply.bytes().length));
			assertThat(reply.text()).contains("x".repeat(Integer.parseInt(target.replaceAll("\\D", ""))));
		}
	}

	@Test
	void largeBodyIsAStream() {
		Reply reply = untimed.on(this.stack).get("/entity?size=2000000", GZIP);
		assertThat(reply.header("Content-Length")).isNull();
		assertThat(reply.coding()).isEqualTo("gzip");
		assertThat(reply.text()).hasSize(2_000_004);
	}

	@ParameterizedTest
	@ValueSource(strings = { "/waits/flushed", "/waits/declared", "/waits/flushing-view" })
	void ownFlushLeavesAtOnce(String target) {
		arrivesWhileTheApplicationWaits(untimed.on(this.stack), target);
	}

	@ParameterizedTest
	@ValueSource(strings = { "/waits/unflushed", "/waits/entity" })
	void heldBytesLeaveAfterTheInterval(String target) {
		arrivesWhileTheApplicationWaits(timed.on(this.stack), target);
	}

	private static void arrivesWhileTheApplicationWaits(TestServer server, String target) {
		Reply reply = server.call("GET", target, GZIP).open();
		try {
			Eventually.holds(() -> assertThat(reply.textSoFar()).contains("first"));
		}
		finally {
			server.bean(App.class).goOn.release();
		}
		assertThat(reply.awaitEnd().isBrokenOff()).isFalse();
	}

	@Test
	void writerFillsTheBufferByCharactersAsSpringSecurityCounts() {
		Reply reply = untimed.on(this.stack).get("/wide");
		assertThat(reply.header("X-Committed")).isEqualTo("false");
		assertThat(reply.text()).isEqualTo("€".repeat(8000));
	}

	@RestController
	static class App {

		final Semaphore goOn = new Semaphore(0);

		@Bean
		MappedInterceptor waits() {
			return new MappedInterceptor(new String[] { "/waits/**" }, new HandlerInterceptor() {

				@Override
				public void afterCompletion(HttpServletRequest request, HttpServletResponse response, Object handler,
						Exception ex) throws InterruptedException {
					assertThat(App.this.goOn.tryAcquire(30, TimeUnit.SECONDS)).isTrue();
				}

			});
		}

		@GetMapping("/entity")
		ResponseEntity<List<String>> entity(@RequestParam int size) {
			return ResponseEntity.ok(List.of("x".repeat(size)));
		}

		@GetMapping("/later")
		Callable<ResponseEntity<List<String>>> later(@RequestParam int size) {
			return () -> entity(size);
		}

		@GetMapping("/view")
		ModelAndView view(@RequestParam int size) {
			return new ModelAndView((model, request, response) -> flushed("x".repeat(size), response));
		}

		@GetMapping("/wide")
		void wide(HttpServletResponse response) throws IOException {
			response.setContentType("text/plain;charset=UTF-8");
			response.getWriter().print("€".repeat(8000));
			response.setHeader("X-Committed", Boolean.toString(response.isCommitted()));
		}

		@GetMapping("/waits/flushed")
		void flushed(HttpServletResponse response) throws IOException {
			flushed("first", response);
		}

		@GetMapping("/waits/declared")
		void declared(HttpServletResponse response) throws IOException {
			response.setContentType("text/html");
			response.setContentLength(5);
			response.getOutputStream().print("first");
		}

		@GetMapping("/waits/flushing-view")
		ModelAndView flushingView() {
			return new ModelAndView((model, request, response) -> {
				flushed("first", response);
				response.getWriter().print("second");
			});
		}

		@GetMapping("/waits/unflushed")
		void unflushed(HttpServletResponse response) throws IOException {
			response.setContentType("text/html");
			response.getWriter().print("first" + "x".repeat(50_000));
		}

		@GetMapping("/waits/entity")
		ResponseEntity<List<String>> held() {
			return ResponseEntity.ok(List.of("first"));
		}

		private static void flushed(String text, HttpServletResponse response) throws IOException {
			response.setContentType("text/html");
			response.getWriter().print(text);
			response.getWriter().flush();
		}

	}

}
