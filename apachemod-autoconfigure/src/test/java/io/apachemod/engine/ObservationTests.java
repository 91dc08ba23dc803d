package io.apachemod.engine;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

import brave.Tracing;
import brave.context.slf4j.MDCScopeDecorator;
import brave.propagation.ThreadLocalCurrentTraceContext;
import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.contextpropagation.ObservationThreadLocalAccessor;
import io.micrometer.tracing.brave.bridge.BraveCurrentTraceContext;
import io.micrometer.tracing.brave.bridge.BravePropagator;
import io.micrometer.tracing.brave.bridge.BraveTracer;
import io.micrometer.tracing.handler.PropagatingReceiverTracingObservationHandler;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.context.annotation.Bean;
import org.springframework.http.server.reactive.observation.ServerRequestObservationContext;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.filter.ServerHttpObservationFilter;
import org.springframework.web.server.ServerWebExchange;

import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.LogTransactionHook;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** Whoever answers, a client's request is one observation. */
class ObservationTests {

	private static final String TRACE = "463ac35c9f6413ad";

	private static final String[] TRACED = { "X-B3-TraceId: " + TRACE, "X-B3-SpanId: a2fb4a1d1a96d312" };

	private static final Map<String, String> traceIds = new ConcurrentHashMap<>();

	@RegisterExtension
	static TestServers servers = new TestServers("""
			apachemod:
			  redirect: [ "/old /new" ]
			  locations:
			    - { path: /denied, require: [all denied] }
			    - { path: /documented, error-document: [ "500 /items/0" ] }
			""", App.class);

	@BeforeEach
	void forget() {
		servers.plain().bean(MeterRegistry.class).clear();
		traceIds.clear();
	}

	@ParameterizedTest
	@CsvSource(textBlock = """
			/items/1,      200, /items/{id},      none
			/old/7,        302, REDIRECTION,      none
			/denied/7,     403, UNKNOWN,          none
			/limited/7,    429, UNKNOWN,          none
			/throwing/7,   500, UNKNOWN,          IllegalStateException
			/moved/7,      200, /items/{id},      none
			/composed/7,   200, /composed/**,     none
			/documented/7, 500, /documented/{id}, IllegalArgumentException
			/noted,        200, /noted,           ArithmeticException
			""")
	void requestCountsOnce(String path, String status, String uri, String exception) {
		TestServer server = servers.plain();
		assertThat(server.get(path).awaitEnd().status()).hasToString(status);
		Eventually.holds(
				() -> assertThat(server.bean(MeterRegistry.class).find("http.server.requests").timers()).singleElement()
					.extracting(Timer::count, (timer) -> timer.getId().getTag("status"),
							(timer) -> timer.getId().getTag("uri"), (timer) -> timer.getId().getTag("exception"))
					.containsExactly(1L, status, uri, exception));
		assertThat(server.bean(MeterRegistry.class).find("http.server.requests").tag("outcome", "UNKNOWN").timers())
			.isEmpty();
	}

	@Test
	void hooksLogWithTheTraceId() {
		servers.plain().get("/limited/7", TRACED).awaitEnd();
		Eventually.holds(() -> assertThat(traceIds).containsEntry("access", TRACE).containsEntry("log", TRACE));
	}

	@Test
	void ruleLogsItsRefusalWithTheTraceId() {
		TestServer server = servers.plain();
		Logger logger = (Logger) LoggerFactory.getLogger("io.apachemod.mod.auth");
		AppenderBase<ILoggingEvent> appender = new AppenderBase<>() {
			@Override
			protected void append(ILoggingEvent event) {
				App.note("refusal");
			}
		};
		appender.start();
		logger.addAppender(appender);
		logger.setLevel(Level.INFO);
		try {
			server.get("/denied/7", TRACED).awaitEnd();
			assertThat(traceIds).containsEntry("refusal", TRACE);
		}
		finally {
			logger.detachAppender(appender);
			logger.setLevel(null);
		}
	}

	@Test
	void controllerFindsTheObservationThatTheHooksHad() {
		assertThat(servers.plain().get("/current", TRACED).text()).isEqualTo("http.server.requests true");
	}

	@Test
	void traceIdFollowsARequestAcrossThreads() {
		Hooks.enableAutomaticContextPropagation();
		try {
			assertThat(servers.plain().get("/later", TRACED).text()).isEqualTo(TRACE);
			assertThat(traceIds).containsEntry("waited", TRACE);
		}
		finally {
			Hooks.disableAutomaticContextPropagation();
		}
	}

	@RestController
	static class App {

		@Bean(destroyMethod = "close")
		Tracing tracing() {
			return Tracing.newBuilder().localIp("127.0.0.1").addSpanHandler(new brave.handler.SpanHandler() {
			})
				.currentTraceContext(
						ThreadLocalCurrentTraceContext.newBuilder().addScopeDecorator(MDCScopeDecorator.get()).build())
				.build();
		}

		@Bean
		ObservationHandler<?> spans(Tracing tracing) {
			return new PropagatingReceiverTracingObservationHandler<>(
					new BraveTracer(tracing.tracer(), new BraveCurrentTraceContext(tracing.currentTraceContext())),
					new BravePropagator(tracing));
		}

		@Bean
		AccessCheckerHook limits() {
			return (request) -> {
				note("access");
				return switch (request.path()) {
					case "/limited/7" -> Outcome.status(429);
					case "/throwing/7" -> throw new IllegalStateException("Expected");
					case "/later" -> Outcome.later(Mono.fromSupplier(() -> {
						note("waited");
						return Outcome.DECLINED;
					}).subscribeOn(Schedulers.boundedElastic()));
					default -> Outcome.DECLINED;
				};
			};
		}

		@Bean
		HandlerHook detours() {
			return (request) -> {
				if (request.path().startsWith("/moved")) {
					request.internalRedirect("/items/7");
					return Outcome.OK;
				}
				if (!request.path().startsWith("/composed")) {
					return Outcome.DECLINED;
				}
				request.route("/composed/**");
				return Outcome.later(request.lookUp("/items/7")
					.flatMap((part) -> part.run(request.output()))
					.thenReturn(Outcome.OK));
			};
		}

		@Bean
		LogTransactionHook logs() {
			return (request) -> {
				note("log");
				return Outcome.OK;
			};
		}

		private static void note(String where) {
			traceIds.put(where, String.valueOf(MDC.get("traceId")));
		}

		@GetMapping("/items/{id}")
		String item() {
			return "item";
		}

		@GetMapping("/documented/{id}")
		String failing() {
			throw new IllegalArgumentException("Expected");
		}

		private static Observation.Context observed(ServerWebExchange exchange) {
			return WebStack.current().isServlet()
					? exchange.getRequiredAttribute(ServerHttpObservationFilter.CURRENT_OBSERVATION_CONTEXT_ATTRIBUTE)
					: ServerRequestObservationContext.findCurrent(exchange.getAttributes()).orElseThrow();
		}

		@GetMapping("/noted")
		String noted(ServerWebExchange exchange) {
			observed(exchange).setError(new ArithmeticException());
			return "noted";
		}

		@GetMapping("/current")
		Mono<String> current(ServerWebExchange exchange) {
			return Mono.deferContextual((context) -> {
				Observation.Context current = context.<Observation>get(ObservationThreadLocalAccessor.KEY).getContext();
				return Mono.just(current.getName() + " " + (current == observed(exchange)));
			});
		}

		@GetMapping("/later")
		Mono<String> later() {
			return Mono.fromSupplier(() -> MDC.get("traceId")).subscribeOn(Schedulers.boundedElastic());
		}

	}

}
