package io.apachemod.engine;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.WebFilter;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.AnyPath;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** The application gets a path as it came, and no spelling slips past a guard. */
class UnnormalisedPathTests {

	private static final String RULES = """
			apachemod:
			  rewrite: { engine: true, rule: [ "^/forbidden - [F]" ] }
			  locations:
			    - { path: /admin, require: [all denied] }
			    - { path: /admin/open, require: [all granted] }
			""";

	@RegisterExtension
	static TestServers noRules = new TestServers("", App.class);

	@RegisterExtension
	static TestServers guarded = new TestServers(RULES, App.class, Hooks.class);

	@ParameterizedTest
	@ValueSource(strings = { "/https://example.org/a", "/a//b", "//a", "/a/../b", "/a/./b", "/a/%2e%2e/b", "/a//",
			"/a/.", "/../../a", "/a%00b", "/a%2Fb" })
	void withNoRulesAControllerGetsThePathAsItCame(String rest) throws IOException {
		if (rest.equals("/../../a") || rest.equals("/a%00b")) {
			WebStack.assume("No container lets such a path through", WebStack.NETTY);
		}
		for (String method : List.of("GET", "DELETE")) {
			assertThat(send(noRules.plain(), method, "/uri" + rest).body()).isEqualTo("/uri" + rest);
		}
	}

	@Test
	void withNoRulesAnOddSpellingMatchesNoPlainRoute() throws IOException {
		assertThat(send(noRules.plain(), "GET", "/a//b").status()).isEqualTo(404);
	}

	@ParameterizedTest
	@ValueSource(strings = { "/keys/../../a", "/keys/a%00b" })
	void withRulesAPathThatHasNoNormalFormIsRefused(String path) throws IOException {
		assertThat(send(guarded.plain(), "GET", path).status()).isEqualTo(400);
	}

	@Test
	void rulesAndHooksForOtherPathsLeaveDoubledSlashes() throws IOException {
		assertThat(send(guarded.plain(), "GET", "/keys/https://example.org/a").body())
			.isEqualTo("/https://example.org/a");
	}

	@ParameterizedTest
	@ValueSource(strings = { "//admin/x", "/x/../admin/x", "/admin/../x", "/admin/%2e%2e/x", "/admin/..;a/x",
			"/admin//open", "/admin/x/../open", "/forbidden/../x", "/hooked/../x", "/hooked//x", "/handled/../x",
			"/handled//x" })
	void noSpellingReachesAGuardedController(String path) throws IOException {
		for (String method : List.of("GET", "DELETE")) {
			assertThat(send(guarded.plain(), method, path).body()).doesNotContain("secret");
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "//filtered/report", "/x/../filtered/report", "/./filtered/report" })
	void noSpellingSlipsPastAWebFilterToAHandlerHook(String path) throws IOException {
		for (String method : List.of("GET", "DELETE")) {
			assertThat(send(guarded.plain(), method, path).status()).isEqualTo(401);
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "set-env-if: ['Request_URI ^/priv/ bad'], require-all: [all granted, not env bad]",
			"locations: [{ path: /priv, set-env-if: ['Request_URI . bad'] }], require-all: [all granted, not env bad]",
			"set-env-if: ['Request_URI ^/(pub|s.txt) good'], require: [env good]" })
	void noSpellingOfAStaticResourceSlipsPastAVariable(String rules, @TempDir Path root) throws IOException {
		Files.writeString(Files.createDirectory(root.resolve("priv")).resolve("s.txt"), "secret");
		Files.writeString(root.resolve("s.txt"), "open");
		try (TestServer server = TestServer.start(
				"spring.web.resources.static-locations: " + root.toUri() + "\napachemod: { " + rules + " }",
				AnyPath.class)) {
			assertThat(send(server, "GET", "/s.txt").body()).isEqualTo("open");
			for (String path : List.of("/priv/s.txt", "/priv%2Fs.txt", "/priv%5Cs.txt", "/pub%2F..%2Fpriv/s.txt")) {
				assertThat(send(server, "GET", path).status()).as(path).isEqualTo(403);
			}
		}
	}

	@Test
	void handlerHookStillAnswersAnOddSpelling() throws IOException {
		assertThat(send(guarded.plain(), "GET", "//report?a=1").body()).isEqualTo("report a=1");
	}

	@ParameterizedTest
	@ValueSource(strings = { "", RULES })
	void firewallOfSpringSecuritySeesThePath(String rules) throws IOException {
		try (TestServer server = TestServer.start("spring.autoconfigure.exclude: ''\n" + rules, App.class,
				Secured.class)) {
			assertThat(send(server, "GET", "/a/b").status()).isEqualTo(200);
			assertThat(send(server, "GET", "/a//b").status()).isEqualTo(400);
			assertThat(send(server, "GET", "/a/x/../b").status()).isEqualTo(400);
		}
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void cacheKeepsSpellingsApartThatAControllerTellsApart(boolean quick) throws IOException {
		try (TestServer server = TestServer.start("apachemod.cache: { enable: [mem /], quick-handler: " + quick + " }",
				App.class)) {
			List<String> paths = List.of("/kept/a//b", "/kept/a/b", "/kept/c/d", "/kept/c//d");
			List<String> first = new ArrayList<>();
			for (String path : paths) {
				first.add(send(server, "GET", path).body());
				assertThat(first).last().asString().startsWith(path.substring("/kept".length()) + " ");
			}
			for (int i = 0; i < paths.size(); i++) {
				assertThat(send(server, "GET", paths.get(i)).body()).isEqualTo(first.get(i));
			}
		}
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void cacheDoesNotTakeAForwardedPrefixForAPartOfThePath(boolean quick) {
		try (TestServer server = TestServer.start("""
				server.forward-headers-strategy: framework
				server.request.header.forwarded.use-prefix: true
				apachemod.cache: { enable: [mem /], quick-handler: %s }
				""".formatted(quick), App.class)) {
			assertThat(server.get("/kept/a").text()).isEqualTo("/a 1");
			assertThat(server.get("/a", "X-Forwarded-Prefix: /kept").status()).isEqualTo(404);
			assertThat(server.get("/kept/b", "X-Forwarded-Prefix: /kept").text()).isEqualTo("/b 2");
			assertThat(server.get("/kept/b", "X-Forwarded-Prefix: /kept").text()).isEqualTo("/b 2");
			assertThat(server.get("/kept/kept/b").text()).isEqualTo("/kept/b 3");
		}
	}

	private static RawClient.Answer send(TestServer server, String method, String target) throws IOException {
		try (RawClient client = new RawClient(server)) {
			return client.send(method + RawClient.request(target).substring("GET".length())).read();
		}
	}

	@RestController
	@Import(AnyPath.class)
	static class App {

		private final AtomicInteger calls = new AtomicInteger();

		@RequestMapping("/uri/**")
		String uri(ServerHttpRequest request) {
			return request.getURI().getRawPath();
		}

		@GetMapping("/keys/{*key}")
		String key(@PathVariable String key) {
			return key;
		}

		@GetMapping("/kept/{*key}")
		ResponseEntity<String> kept(@PathVariable String key) {
			return ResponseEntity.ok()
				.header("Cache-Control", "max-age=60")
				.body(key + " " + this.calls.incrementAndGet());
		}

		@RequestMapping({ "/a/b", "/admin/open" })
		String open() {
			return "open";
		}

		@RequestMapping({ "/admin/**", "/forbidden/**", "/hooked/**", "/handled/**" })
		String secret() {
			return "secret";
		}

	}

	static class Hooks {

		@Bean
		AccessCheckerHook guard() {
			return (request) -> request.path().startsWith("/hooked") ? Outcome.status(403) : Outcome.DECLINED;
		}

		@Bean
		HandlerHook reports() {
			return (request) -> {
				if (request.path().startsWith("/handled")) {
					return Outcome.status(403);
				}
				return !request.path().endsWith("/report") ? Outcome.DECLINED
						: Outcome.later(request.output()
							.pass(Brigade.of(Bucket.of("report " + request.query()), Bucket.eos()))
							.thenReturn(Outcome.OK));
			};
		}

		@Bean
		WebFilter login() {
			return (exchange, chain) -> {
				if (!exchange.getRequest().getPath().value().startsWith("/filtered/")) {
					return chain.filter(exchange);
				}
				exchange.getResponse().setStatusCode(HttpStatus.UNAUTHORIZED);
				return exchange.getResponse().setComplete();
			};
		}

	}

	static class Secured {

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
		SecurityFilterChain everybodyOnMvc(HttpSecurity http) {
			return http.authorizeHttpRequests((requests) -> requests.anyRequest().permitAll()).build();
		}

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
		SecurityWebFilterChain everybody(ServerHttpSecurity http) {
			return http.authorizeExchange((exchanges) -> exchanges.anyExchange().permitAll()).build();
		}

	}

}
