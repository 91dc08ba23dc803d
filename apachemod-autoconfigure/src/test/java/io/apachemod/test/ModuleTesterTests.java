package io.apachemod.test;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletResponse;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.annotation.Bean;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpStatus;
import org.springframework.mock.http.server.reactive.MockServerHttpRequest;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.WebFilter;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeCodec;
import io.apachemod.bucket.Bucket;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.filter.OutputFilter;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.filter.Streams;
import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.Bodies;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

@ParameterizedClass
@ValueSource(strings = { "reactive", "servlet" })
class ModuleTesterTests {

	private static String stack;

	private static ModuleTester tester;

	@Parameter
	private String applicationType;

	@BeforeParameterizedClassInvocation
	static void start(String applicationType) {
		stack = "spring.main.web-application-type=" + applicationType;
		tester = ModuleTester.start(Samples.class, stack);
	}

	@AfterParameterizedClassInvocation
	static void stop() {
		tester.close();
	}

	@Test
	void passesTheRequestOnAsItWasBuilt() {
		Answer answer = tester.exchange(MockServerHttpRequest.put("https://shop.example/echo/a b?q={q}", "1 2")
			.header("X-Sent", "yes")
			.remoteAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 7))
			.body("sent"));
		assertThat(answer.text()).isEqualTo("PUT https://shop.example/ /echo/a b q=1%202 yes 7 sent");
	}

	@Test
	void runsTheModulesOwnFilterOfThatStack() {
		assertThat(tester.exchange(MockServerHttpRequest.get("/").build()).headers().get("X-Filter"))
			.containsExactly(this.applicationType);
	}

	@Test
	void runsAHook() {
		assertThat(tester.exchange(MockServerHttpRequest.get("/open").build()).status()).isEqualTo(200);
		assertThat(tester.exchange(MockServerHttpRequest.get("/closed").build()).status()).isEqualTo(403);
	}

	@Test
	void takesSettings() {
		try (ModuleTester configured = ModuleTester.start(Samples.class, stack,
				"apachemod.redirect[0]=/old /new?a=b")) {
			assertThat(configured.exchange(MockServerHttpRequest.get("/old").build()).headers().getLocation())
				.hasToString("http://localhost/new?a=b");
		}
	}

	@Test
	void convertsValuesAsBootDoes() {
		try (ModuleTester configured = ModuleTester.start(Patient.class, stack, "patience=2m")) {
			assertThat(configured.exchange(MockServerHttpRequest.get("/").build()).headers().getFirst("Retry-After"))
				.isEqualTo("120");
		}
	}

	@ParameterizedTest
	@ValueSource(ints = { 0, 1, 50, 70_000 })
	void runsBlockingFiltersInBothDirections(int length) {
		String text = Bodies.text(length);
		assertThat(tester.filterOutput("UPPER", "text/plain", text).text()).isEqualTo(text.toUpperCase(Locale.ROOT));
		assertThat(tester.filterInput("UPPER", "text/plain", text).text()).isEqualTo(text.toUpperCase(Locale.ROOT));
	}

	@Test
	void givesTheRefusalOfAnInputFilter() {
		assertThat(tester.filterInput("REFUSE", "text/plain", "a cat").status()).isEqualTo(415);
	}

	@Test
	void catchesFiltersThatDependOnFragmenting() {
		assertThatExceptionOfType(AssertionError.class)
			.isThrownBy(() -> tester.filterOutput("NAIVE", "text/plain", "a cat"))
			.withMessageContainingAll("depends on fragmenting", "\"a dog\"", "in pieces of 1", "\"a cat\"");
		assertThatExceptionOfType(AssertionError.class)
			.isThrownBy(() -> tester.filterInput("NAIVE", "text/plain", "a cat"))
			.withMessageContaining("depends on fragmenting");
	}

	@Test
	void catchesAFilterThatLeaks() {
		assertThatExceptionOfType(AssertionError.class)
			.isThrownBy(() -> tester.filterOutput("LEAK", "text/plain", "a cat"))
			.withMessage("LEAK, fed whole, leaked a buffer");
	}

	@Test
	void catchesAFilterThatKeepsLentBytes() {
		assertThatExceptionOfType(AssertionError.class)
			.isThrownBy(() -> tester.filterOutput("HOARD", "text/plain", "a cat"))
			.withMessageContaining("####");
	}

	@Test
	void catchesAFilterThatCannotTakeAFile() {
		assertThatExceptionOfType(AssertionError.class)
			.isThrownBy(() -> tester.filterOutput("PEEK", "text/plain", "a cat"))
			.withMessage("PEEK, fed as a file, failed");
	}

	@Test
	void failsOnAnUnknownName() {
		assertThatExceptionOfType(AssertionError.class).isThrownBy(() -> tester.filterOutput("NONE", "text/plain", ""))
			.havingCause()
			.withMessageContaining("NONE");
	}

	static class Patient {

		@Bean
		AccessCheckerHook later(@Value("${patience}") Duration patience) {
			return (request) -> {
				request.errHeadersOut().set("Retry-After", Long.toString(patience.toSeconds()));
				return Outcome.status(503);
			};
		}

	}

	static class Samples {

		private static final Streams.Work UPPER = (in, out) -> out
			.write(new String(in.readAllBytes(), StandardCharsets.UTF_8).toUpperCase(Locale.ROOT)
				.getBytes(StandardCharsets.UTF_8));

		@Bean
		WebFilter webFilter() {
			return (exchange, chain) -> {
				exchange.getResponse().getHeaders().add("X-Filter", "reactive");
				return chain.filter(exchange);
			};
		}

		@Bean
		Filter servletFilter() {
			return (request, response, chain) -> {
				((HttpServletResponse) response).addHeader("X-Filter", "servlet");
				chain.doFilter(request, response);
			};
		}

		@Bean
		HandlerHook echo() {
			return (request) -> !request.path().startsWith("/echo") ? Outcome.DECLINED
					: Outcome.after(request.input()
						.readAll(100)
						.flatMap((body) -> request.output()
							.print(String.join(" ", request.method().name(), request.url("/"), request.path(),
									request.query(), request.headersIn().getFirst("X-Sent"),
									"" + request.clientAddress().getPort(), body.text()))));
		}

		@Bean
		AccessCheckerHook closed() {
			return (request) -> request.path().equals("/closed") ? Outcome.status(403) : Outcome.DECLINED;
		}

		@Bean
		OutputFilterDefinition upperOut() {
			return OutputFilterDefinition.resource("UPPER", (request) -> Streams.outputFilter(request, UPPER));
		}

		@Bean
		InputFilterDefinition upperIn() {
			return InputFilterDefinition.resource("UPPER", (request) -> Streams.inputFilter(request, UPPER));
		}

		@Bean
		InputFilterDefinition refuse() {
			return InputFilterDefinition.resource("REFUSE", (request) -> (upstream) -> Mono
				.error(new ResponseStatusException(HttpStatus.UNSUPPORTED_MEDIA_TYPE)));
		}

		@Bean
		OutputFilterDefinition naiveOut() {
			return OutputFilterDefinition.resource("NAIVE",
					(request) -> OutputFilter.inMemory((brigade, next) -> next.pass(replaceCat(brigade))));
		}

		@Bean
		InputFilterDefinition naiveIn() {
			return InputFilterDefinition.resource("NAIVE",
					(request) -> (upstream) -> upstream.read().map(Samples::replaceCat));
		}

		private static Brigade replaceCat(Brigade brigade) {
			Brigade result = Brigade
				.of(Bucket.of(new String(brigade.flatten(), StandardCharsets.UTF_8).replace("cat", "dog")));
			return brigade.hasEos() ? result.add(Bucket.eos()) : result;
		}

		@Bean
		OutputFilterDefinition leak() {
			return OutputFilterDefinition.resource("LEAK", (request) -> (brigade, next) -> {
				BrigadeCodec.join(Brigade.of(brigade.first().copy()), DefaultDataBufferFactory.sharedInstance);
				return next.pass(brigade);
			});
		}

		@Bean
		OutputFilterDefinition hoard() {
			return OutputFilterDefinition.resource("HOARD", (request) -> {
				List<ByteBuffer> views = new ArrayList<>();
				return (brigade, next) -> {
					brigade.forEach((bucket) -> views.add(bucket.bytes()));
					if (!brigade.hasEos()) {
						return Mono.empty();
					}
					Brigade all = Brigade.of();
					views.forEach((view) -> all.add(Bucket.immortal(view)));
					return next.pass(all.add(Bucket.eos()));
				};
			});
		}

		@Bean
		OutputFilterDefinition peek() {
			return OutputFilterDefinition.resource("PEEK", (request) -> (brigade, next) -> {
				brigade.forEach(Bucket::bytes);
				return next.pass(brigade);
			});
		}

	}

}
