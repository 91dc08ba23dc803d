package io.apachemod.engine;

import java.io.IOException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.AuthCheckerHook;
import io.apachemod.hook.CheckUserIdHook;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HeaderParserHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.LogTransactionHook;
import io.apachemod.hook.MapToStorageHook;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PostReadRequestHook;
import io.apachemod.hook.QuickHandlerHook;
import io.apachemod.hook.TranslateNameHook;
import io.apachemod.hook.TypeCheckerHook;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.testing.AnyPath;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * The hooks here do what the request's headers say: {@code X-accessChecker: 403}, or
 * {@code later OK}.
 */
class PhaseTests {

	private static final List<String> BEFORE_AUTH = List.of("postReadRequest", "quickHandler", "translateName",
			"mapToStorage", "headerParser", "accessChecker");

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod.locations:
			  - { path: /users, require: [valid-user] }
			  - { path: /closed, require: ["Require all denied"] }
			  - { path: /closed/open, require: [all granted] }
			""", Hooks.class, Echo.class);

	private final TestServer server = servers.plain();

	private List<String> phasesOf(int status, String target, String... headers) throws InterruptedException {
		BlockingQueue<List<String>> traces = this.server.bean(Hooks.class).traces;

		assertThat(this.server
			.get(target, Stream.concat(Stream.of("X-Traced: 1"), Stream.of(headers)).toArray(String[]::new))
			.status()).isEqualTo(status);
		return traces.poll(10, TimeUnit.SECONDS);
	}

	@Test
	void phasesRunInOrderAndAuthenticationOnlyWhereRequired() throws Exception {
		assertThat(phasesOf(200, "/a")).startsWith(BEFORE_AUTH.toArray(String[]::new))
			.endsWith("accessChecker", "typeChecker", "fixups", "insertFilter", "handler", "log 200");
		assertThat(phasesOf(200, "/users", "X-checkUserId: later OK")).containsSequence("accessChecker", "checkUserId",
				"authChecker", "typeChecker");
	}

	@Test
	void authenticationFailsClosed() throws Exception {
		assertThat(phasesOf(500, "/users")).doesNotContain("handler");
		assertThat(phasesOf(401, "/users", "X-checkUserId: 401")).doesNotContain("authChecker", "handler");
		assertThat(phasesOf(403, "/users", "X-checkUserId: OK", "X-authChecker: 403")).doesNotContain("handler");
	}

	@ParameterizedTest
	@ValueSource(strings = { "postReadRequest", "quickHandler", "translateName", "mapToStorage", "headerParser",
			"accessChecker", "typeChecker", "fixups", "handler" })
	void everyPhaseCanEndTheRequest(String phase) throws Exception {
		for (String when : List.of("", "later ")) {
			assertThat(phasesOf(418, "/a", "X-" + phase + ": " + when + "418"))
				.filteredOn(Predicate.not("insertFilter"::equals))
				.endsWith(phase, "log 418");
			assertThat(phasesOf(200, "/a", "X-" + phase + ": " + when + "DONE")).endsWith(phase, "log 200");
			assertThat(phasesOf(500, "/a", "X-" + phase + ": " + when + "throw")).endsWith("log 500");
		}
		assertThat(phasesOf(500, "/a", "X-" + phase + ": later empty")).endsWith("log 500");
	}

	@Test
	void runFirstStopsAtOkAndRunAllGoesOn() throws Exception {
		assertThat(phasesOf(200, "/a", "X-Second: 1")).contains("second translateName", "second fixups");
		assertThat(phasesOf(200, "/a", "X-Second: 1", "X-translateName: later OK", "X-fixups: later OK"))
			.contains("second fixups")
			.doesNotContain("second translateName");
		assertThat(phasesOf(200, "/a", "X-quickHandler: OK")).containsExactly("postReadRequest", "quickHandler",
				"log 200");
	}

	@Test
	void errorDropsHeadersOutAndKeepsErrHeadersOut() {
		Reply success = this.server.get("/a");
		assertThat(List.of(success.header("X-Out"), success.header("X-Err"))).containsExactly("out", "err");
		for (Reply error : List.of(this.server.get("/a", "X-fixups: 403"), this.server.get("/a", "X-handler: 403"),
				this.server.get("/throws"))) {
			assertThat(error.header("X-Out")).isNull();
			assertThat(error.header("Location")).isNull();
			assertThat(error.header("X-Err")).isEqualTo("err");
		}
		assertThat(this.server.get("/a", "X-fixups: 304").header("X-Out")).isEqualTo("out");
		assertThat(this.server.get("/a", "X-fixups: 405").header("Allow")).isEqualTo("PUT");
	}

	@ParameterizedTest
	@ValueSource(strings = { "fixups", "handler" })
	void redirectKeepsItsLocationAsText(String phase) {
		Reply reply = this.server.get("/a", "X-" + phase + ": 302");
		assertThat(reply.header("Location")).isEqualTo("/there?<b>");
		assertThat(reply.header("X-Out")).isNull();
		assertThat(reply.text()).contains("302 Found", "&lt;b&gt;");
	}

	@Test
	void hookSendsItsOwnBodyWithItsOwnStatus() {
		Reply reply = this.server.get("/a", "X-handler: body");
		assertThat(reply.status()).isEqualTo(404);
		assertThat(reply.text()).isEqualTo("own body");
		assertThat(reply.header("X-Out")).isEqualTo("out");
	}

	@Test
	void applicationSeesWhatHooksChanged() {
		assertThat(this.server.get("/a?old", "X-Move: translateName /b c/%C3%A9;x").text())
			.isEqualTo("POST /b%20c/%C3%A9%3Bx q=%C3%A9%20%26%25 added");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/closed", "/closed/", "//closed", "/./closed", "/a/../closed", "/a/%2e%2E/closed",
			"/%63losed", "/closed;a=b", "/;x/closed", "/a/..;/closed/x", "/closed/open/..", "/closed/%0A" })
	void sectionHoldsForEverySpelling(String target) throws IOException {
		assertThat(this.server.raw("GET " + target + " HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n"))
			.startsWith("HTTP/1.1 403");
	}

	@ParameterizedTest
	@CsvSource({ "/closed/open,200", "/closedx,200", "/open%2Fx,200", "/closed%2Fx,403", "/..,400", "/a/../../x,400",
			"/a%00,400" })
	void otherPathsAreOpenOrBad(String target, int status) throws IOException {
		// Tomcat refuses such a name
		String host = (WebStack.current() == WebStack.TOMCAT) ? "a:81" : "under_score:81";
		assertThat(this.server.raw("GET " + target + " HTTP/1.1\r\nHost: " + host + "\r\nConnection: close\r\n\r\n"))
			.startsWith("HTTP/1.1 " + status);
	}

	@ParameterizedTest
	@ValueSource(strings = { "translateName", "accessChecker", "fixups" })
	void pathThatAHookSetsMeetsItsOwnRules(String phase) {
		assertThat(this.server.get("/a", "X-Move: " + phase + " /closed").status()).isEqualTo(403);
	}

	@RestController
	@Import(AnyPath.class)
	static class Echo {

		@RequestMapping("/**")
		String echo(ServerHttpRequest request) {
			return request.getMethod() + " " + request.getPath() + " " + request.getURI().getRawQuery() + " "
					+ request.getHeaders().getFirst("X-Added");
		}

		@GetMapping("/throws")
		String fail() {
			throw new ResponseStatusException(HttpStatus.CONFLICT);
		}

	}

	static class Hooks implements PostReadRequestHook, QuickHandlerHook, TranslateNameHook, MapToStorageHook,
			HeaderParserHook, AccessCheckerHook, CheckUserIdHook, AuthCheckerHook, TypeCheckerHook, FixupsHook,
			InsertFilterHook, HandlerHook, LogTransactionHook {

		private static final PoolKey<List<String>> TRACE = PoolKey.of("trace");

		final BlockingQueue<List<String>> traces = new LinkedBlockingQueue<>();

		private static Outcome act(String phase, Request request) {
			request.pool().computeIfAbsent(TRACE, ArrayList::new).add(phase);
			String move = request.headersIn().getFirst("X-Move");
			if (move != null && move.startsWith(phase)) {
				request.path(URLDecoder.decode(move.substring(phase.length() + 1), StandardCharsets.UTF_8));
				request.query("q=é %26%");
				request.method(HttpMethod.POST);
				request.headersIn().add("X-Added", "added");
			}
			String order = Objects.requireNonNullElse(request.headersIn().getFirst("X-" + phase), "DECLINED");
			return !order.startsWith("later ") ? outcome(order, request) : Outcome.later(
					Mono.fromSupplier(() -> outcome(order.substring(6), request)).subscribeOn(Schedulers.parallel()));
		}

		private static Outcome outcome(String order, Request request) {
			return switch (order) {
				case "OK" -> Outcome.OK;
				case "DECLINED" -> Outcome.DECLINED;
				case "DONE" -> Outcome.DONE;
				case "empty" -> null;
				case "throw" -> throw new IllegalStateException("expected by the test");
				case "body" -> {
					request.status(404);
					yield Outcome.after(request.output().print("own body"));
				}
				default -> Outcome.status(Integer.parseInt(order));
			};
		}

		@Override
		public Outcome postReadRequest(Request request) {
			request.headersOut().set("X-Out", "out");
			request.headersOut().set("Location", "/there?<b>");
			request.errHeadersOut().set("X-Err", "err");
			request.allowedMethods().add(HttpMethod.PUT);
			return act("postReadRequest", request);
		}

		@Override
		public Outcome handleQuickly(Request request) {
			return act("quickHandler", request);
		}

		@Override
		public Outcome translateName(Request request) {
			return act("translateName", request);
		}

		@Override
		public Outcome mapToStorage(Request request) {
			return act("mapToStorage", request);
		}

		@Override
		public Outcome parseHeaders(Request request) {
			return act("headerParser", request);
		}

		@Override
		public Outcome checkAccess(Request request) {
			return act("accessChecker", request);
		}

		@Override
		public Outcome checkUserId(Request request) {
			request.user("ann");
			return act("checkUserId", request);
		}

		@Override
		public Outcome checkAuth(Request request) {
			return act("authChecker", request);
		}

		@Override
		public Outcome checkType(Request request) {
			return act("typeChecker", request);
		}

		@Override
		public Outcome fixUp(Request request) {
			return act("fixups", request);
		}

		@Override
		public void insertFilters(Request request) {
			act("insertFilter", request);
		}

		@Override
		public Outcome handle(Request request) {
			return act("handler", request);
		}

		@Override
		public Outcome logTransaction(Request request) {
			act("log " + request.status(), request);
			if (request.headersIn().containsHeader("X-Traced")) {
				this.traces.add(request.pool().get(TRACE));
			}
			return Outcome.OK;
		}

		@Bean
		@Order(HookOrder.LAST)
		TranslateNameHook secondTranslateName() {
			return (request) -> request.headersIn().containsHeader("X-Second") ? act("second translateName", request)
					: Outcome.DECLINED;
		}

		@Bean
		@Order(HookOrder.LAST)
		FixupsHook secondFixups() {
			return (request) -> request.headersIn().containsHeader("X-Second") ? act("second fixups", request)
					: Outcome.DECLINED;
		}

	}

}
