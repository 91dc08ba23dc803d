package io.apachemod.servlet;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.FieldSource;

import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.request.Request;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * With no setting, the cycle begins late or never. The client must get what it gets under
 * a setting that changes nothing.
 */
@ParameterizedClass
@EnumSource(names = { "TOMCAT", "JETTY" })
class DeferredCycleTests {

	private static final List<String> ACCEPTED = List.of("X-Accepts: nothing", "Accept-Encoding: gzip",
			"Accept-Encoding: gzip, identity;q=0");

	static final List<String> TARGETS = Stream.concat(ResponseHabitsTests.HABITS.stream(),
			Stream.of("trailers", "redirect", "gone/x", "missing", "record", "again", "failing", "unsatisfiable",
					"early", "whole?type=image/png", "whole?status=404", "whole?header=ETag:%22a%22",
					"whole?header=Vary:Origin", "whole?header=Cache-Control:no-transform",
					"whole?header=Set-Cookie:a=b", "whole?header=Content-Encoding:other", "whole?locale=de",
					"whole?session=true"))
		.toList();

	@RegisterExtension
	static final TestServers deferring = new TestServers("", HabitsApp.class, App.class);

	@RegisterExtension
	static final TestServers eager = new TestServers("apachemod.compression.min-size: 256B", HabitsApp.class,
			App.class);

	@Parameter
	WebStack stack;

	@ParameterizedTest
	@FieldSource("TARGETS")
	void answersAsWithACycleFromTheStart(String target) {
		for (String accepted : ACCEPTED) {
			for (int length : List.of(255, 256, 40_000)) {
				assertThat(answer(deferring, target, accepted, length)).as(accepted + ", " + length + " bytes")
					.isEqualTo(answer(eager, target, accepted, length));
			}
		}
	}

	private String answer(TestServers servers, String target, String accepted, int length) {
		Reply reply = servers.on(this.stack).get("/" + target, accepted, "X-Length: " + length, "TE: trailers");
		Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
		reply.headers().forEach((name, values) -> headers.put(name, values.toString()));
		headers.remove("Date");
		if (reply.status() >= 400) {
			// Boot's error page has the time
			headers.remove("Content-Length");
		}
		String body = "other".equals(reply.coding()) ? "" : reply.text().replaceAll("\"timestamp\":\"[^\"]*", "");
		return reply.status() + " " + headers.toString().replaceAll("JSESSIONID=[^;]*|:\\d{5}/", "") + " "
				+ body.length() + " " + body.hashCode();
	}

	@Test
	void wholeBodyThatNoFilterWantsNeedsNoCycle() {
		App app = deferring.on(this.stack).bean(App.class);
		deferring.on(this.stack).get("/whole?header=X-Mark:1", "X-Length: 255", "Accept-Encoding: gzip");
		Eventually.holds(() -> assertThat(app.hadCycle).containsEntry("header=X-Mark:1", false));
		deferring.on(this.stack).get("/whole?header=X-Mark:2", "X-Length: 256", "Accept-Encoding: gzip");
		Eventually.holds(() -> assertThat(app.hadCycle).containsEntry("header=X-Mark:2", true));
	}

	@Test
	void errorKeepsTheHandlersHeaders() {
		assertThat(deferring.on(this.stack).get("/unsatisfiable").header("Accept-Ranges")).isEqualTo("bytes");
	}

	@Test
	void exceptionAfterMoreThanABufferGetsTheErrorPage() {
		Reply reply = deferring.on(this.stack).get("/failing-late");
		assertThat(reply.status()).isEqualTo(500);
		assertThat(reply.text()).contains("Internal Server Error");
	}

	@RestController
	static class App {

		final Map<String, Boolean> hadCycle = new ConcurrentHashMap<>();

		@Bean
		Filter watching() {
			return (request, response, chain) -> {
				HttpServletRequest http = (HttpServletRequest) request;
				((HttpServletResponse) response).addHeader("X-Filter", "before");
				if (http.getRequestURI().equals("/early")) {
					((HttpServletResponse) response).setStatus(401);
					response.setContentType("text/plain");
					response.getWriter().print(HabitsApp.text(http.getIntHeader("X-Length")));
					return;
				}
				chain.doFilter(request, response);
				if (!request.isAsyncStarted()) {
					((HttpServletResponse) response).addHeader("X-Filter", "after");
				}
				this.hadCycle.put(String.valueOf(http.getQueryString()),
						Collections.list(request.getAttributeNames())
							.stream()
							.anyMatch((name) -> name.endsWith("ServletTransport")));
			};
		}

		@GetMapping("/whole")
		void whole(@RequestHeader("X-Length") int length, @RequestParam Map<String, String> asked,
				HttpServletRequest request, HttpServletResponse response) throws IOException {
			OutputStream out = response.getOutputStream();
			response.setStatus(Integer.parseInt(asked.getOrDefault("status", "200")));
			response.setContentType(asked.getOrDefault("type", "text/plain;charset=UTF-8"));
			response.setContentLength(length);
			if (asked.containsKey("header")) {
				String[] header = asked.get("header").split(":", 2);
				response.addHeader(header[0], header[1]);
			}
			if (asked.containsKey("locale")) {
				response.setLocale(Locale.GERMAN);
			}
			request.getSession(asked.containsKey("session"));
			out.write(HabitsApp.text(length).getBytes(StandardCharsets.US_ASCII));
		}

		@GetMapping("/record")
		String record(Request request) {
			request.headersOut().add("X-Filter", "record");
			return request.method() + " " + request.path() + " " + request.outputFilters().names();
		}

		@GetMapping("/again")
		void again(Request request, HttpServletRequest servletRequest) {
			servletRequest.setAttribute("left", "behind");
			request.internalRedirect("/attribute");
		}

		@GetMapping("/attribute")
		String attribute(HttpServletRequest request) {
			return String.valueOf(request.getAttribute("left"));
		}

		@GetMapping("/unsatisfiable")
		void unsatisfiable(HttpServletResponse response) throws IOException {
			response.setHeader("Content-Range", "bytes */5");
			response.setHeader("Accept-Ranges", "bytes");
			response.setHeader("Cache-Control", "max-age=5");
			response.setDateHeader("Last-Modified", 0);
			response.sendError(416);
		}

		@GetMapping("/failing-late")
		void failingLate(HttpServletResponse response) throws IOException {
			response.setContentType("text/plain");
			response.getWriter().print(HabitsApp.text(40_000));
			throw new IllegalStateException("As asked");
		}

		@GetMapping("/failing")
		void failing(HttpServletResponse response) {
			response.setContentLength(5);
			response.setHeader("X-Handler", "set");
			throw new IllegalStateException("As asked");
		}

	}

}
