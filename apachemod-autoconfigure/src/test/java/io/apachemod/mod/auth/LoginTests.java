package io.apachemod.mod.auth;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpStatus;
import org.springframework.security.authentication.ReactiveAuthenticationManager;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.web.server.SecurityWebFiltersOrder;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.authentication.AnonymousAuthenticationFilter;
import org.springframework.security.web.authentication.HttpStatusEntryPoint;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.security.web.server.authentication.AuthenticationWebFilter;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Curl;
import io.apachemod.testing.Logins;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

@ExtendWith(OutputCaptureExtension.class)
class LoginTests {

	private static final Path USERS = Bodies.file(".users", new byte[0]).toAbsolutePath();

	private static final Path GROUPS = Bodies.file(".groups", new byte[0]).toAbsolutePath();

	private static final String SETTINGS = """
			apachemod:
			  auth: { type: basic, name: inner, user-file: '%s', group-file: '%s' }
			  header: ["always set X-Mail %%{MAIL}e"]
			  locations:
			    - { path: /mail, require: [valid-user], auth: { type: digest, digest-provider: withMail } }
			    - { path: /digest/front, fallback-resource: /digest/me }
			    - { path: /basic, require: [valid-user] }
			    - { path: /staff, require: [group staff] }
			    - { path: /chain, require: [valid-user], auth.basic-provider: [file, backwards] }
			    - { path: /other, require: [valid-user], auth.basic-provider: backwards }
			    - { path: /digest, require: [valid-user], auth: { type: digest, digest-nonce-lifetime: 60 } }
			    - { path: /lost, require: [valid-user], auth.user-file: no-such-file }
			    - { path: /unlisted, require-all: [valid-user, not group banned], auth.group-file: no-such-file }
			""".formatted(USERS, GROUPS);

	private static final String ANN = Logins.basic("ann", "s3cret");

	@RegisterExtension
	static final TestServers servers = new TestServers(SETTINGS, GuardedApp.class);

	private final TestServer server = servers.plain();

	@BeforeEach
	void writeUsers() throws IOException {
		Files.writeString(USERS, "\uFEFFann:" + Logins.hash("s3cret") + "\r\nann:inner:"
				+ Logins.md5("ann:inner:s3cret") + "\r\nlocked:inner:!\r\n");
		Files.writeString(GROUPS, "staff: bob");
	}

	@Test
	void userIsTheExchangesPrincipal() {
		assertThat(this.server.get("/basic/me", ANN).text()).isEqualTo("ann");
		assertThat(this.server.get("/open/me", ANN).text()).isEqualTo("nobody");
	}

	@Test
	void changedFilesHoldAtOnce() throws IOException {
		assertThat(Stream.of("/basic/me", "/staff/me").map((path) -> this.server.get(path, ANN).status()))
			.containsExactly(200, 401);
		Files.writeString(GROUPS, "staff: ann");
		assertThat(this.server.get("/staff/me", ANN).status()).isEqualTo(200);
		Files.writeString(USERS, "ann:" + Logins.hash("other"));
		assertThat(this.server.get("/basic/me", ANN).status()).isEqualTo(401);
	}

	@Test
	void repeatedLoginIsNotHashedAgain() {
		Passwords passwords = this.server.bean(Passwords.class);
		String hash = Logins.hash("s3cret");
		Function<String, String> thread = (
				password) -> passwords.matches(password, hash).map((right) -> Thread.currentThread().getName()).block();
		assertThat(Stream.of("s3cret", "s3cret", "wrong", "wrong")
			.map(thread)
			.map((name) -> name.startsWith("apachemod-passwords"))).containsExactly(true, false, true, true);
	}

	@ParameterizedTest
	@CsvSource({ "ann, s3cret, 200", "ann, nna, 401", "eve, eve, 200", "bob, bob, 401" })
	void firstProviderThatKnowsTheUserDecides(String user, String password, int status) {
		assertThat(this.server.get("/chain/me", Logins.basic(user, password)).status()).isEqualTo(status);
	}

	@ParameterizedTest
	@ValueSource(strings = { "/basic/redirect", "/basic/include" })
	void loginToOneRealmOpensNoOther(String path) {
		assertThat(this.server.get(path, ANN, "X-Target: /basic/me").text()).isEqualTo("ann");
		assertThat(this.server.get(path, ANN, "X-Target: /other/me").status()).isEqualTo(401);
	}

	@Test
	void failuresLetNoOneInAndTheLogSaysWhyWithNoPassword(CapturedOutput output) {
		assertThat(this.server.get("/lost/me", ANN).status()).isEqualTo(500);
		assertThat(this.server.get("/unlisted/me", ANN).status()).isEqualTo(401);
		assertThat(this.server.get("/other/me", Logins.basic("throws", "s3cret")).status()).isEqualTo(500);
		assertThat(this.server.get("/basic/me", Logins.basic("s3cret", "s3cret".repeat(100))).status()).isEqualTo(401);
		assertThat(output.getAll()).contains("Cannot read", "no-such-file", "expected by the test, with ***")
			.doesNotContain("s3cret");
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "Basic", "Basic ====", "Basic YW5u", "Basic YQpiOmM=", "Digest", "Digest ,,,",
			"Digest username=\"ann", "Digest a=b, a=c",
			"Digest username=ann, realm=inner, nonce=1.2.3, uri=/digest/me, response=0, qop=auth, nc=zzzzzzzz, cnonce=c" })
	void malformedAuthorizationIsChallenged(String value) {
		for (String scheme : List.of("Basic", "Digest")) {
			Reply reply = this.server.get("/" + scheme.toLowerCase(Locale.ROOT) + "/me", "Authorization: " + value);
			assertThat(reply.status()).isEqualTo(401);
			assertThat(reply.header("WWW-Authenticate")).startsWith(scheme + " realm=\"inner\"");
		}
	}

	@Test
	void digestServesEachCountOnceInAnyOrderUntilTheNonceExpires() {
		Reply challenge = this.server.get("/digest/me");
		IntFunction<Reply> login = (count) -> this.server.get("/digest/me",
				Logins.digest(challenge, "ann", "s3cret", "/digest/me", count));
		assertThat(IntStream.of(1, 3, 2, 2, 3, 100, 4, 99).map((count) -> login.apply(count).status()))
			.containsExactly(200, 200, 200, 401, 401, 200, 401, 200);
		assertThat(login.apply(101).header("Authentication-Info")).startsWith("rspauth=");
		this.server.bean(GuardedApp.class).clock.advanceSeconds(60);
		assertThat(login.apply(102).header("WWW-Authenticate")).contains("stale=true");
	}

	@Test
	void digestIsForOneUserPasswordAndUrl() {
		Reply challenge = this.server.get("/digest/me");
		assertThat(this.server.get("/digest/me", Logins.digest(challenge, "ann", "wrong", "/digest/me", 1))
			.header("WWW-Authenticate")).doesNotContain("stale");
		assertThat(this.server.get("/digest/me", Logins.digest(challenge, "bob", "s3cret", "/digest/me", 1)).status())
			.isEqualTo(401);
		assertThat(this.server.get("/digest/me?a", Logins.digest(challenge, "ann", "s3cret", "/digest/me", 1)).status())
			.isEqualTo(400);
		assertThat(this.server
			.get("/digest/redirect", "X-Target: /digest/me",
					Logins.digest(challenge, "ann", "s3cret", "/digest/redirect", 1))
			.text()).isEqualTo("ann");
	}

	@Test
	void digestAnswersOnceThoughASubrequestLogsInToo() {
		Reply reply = this.server.get("/digest/front",
				Logins.digest(this.server.get("/digest/me"), "ann", "s3cret", "/digest/front", 1));
		assertThat(reply.text()).isEqualTo("ann");
		assertThat(reply.headers().get("Authentication-Info")).hasSize(1);
	}

	@Test
	void providersVariablesAreOnlyForWhoLogsIn() {
		Reply challenge = this.server.get("/mail/me");
		assertThat(Stream.of("wrong", "s3cret", "s3cret")
			.map((password) -> this.server.get("/mail/me", Logins.digest(challenge, "ann", password, "/mail/me", 1)))
			.map((reply) -> reply.header("X-Mail").equals("ann@example.org"))).containsExactly(false, true, false);
	}

	@Test
	@Tag("interop")
	void curlLogsInWithDigest() throws Exception {
		assertThat(Curl.run("--digest", "-u", "ann:s3cret", this.server.url("/digest/me?a=%20"),
				this.server.url("/digest/me")))
			.isEqualTo("annann");
	}

	@Test
	void requestMustSatisfySpringSecurityToo() {
		try (TestServer both = TestServer.start("spring.autoconfigure.exclude: ''\n" + SETTINGS, GuardedApp.class,
				Security.class)) {
			assertThat(both.get("/basic/me").status()).isEqualTo(401);
			assertThat(both.get("/basic/me", ANN).text()).isEqualTo("ann");
			assertThat(both.get("/basic/secured/me", ANN).status()).isEqualTo(401);
			assertThat(both.get("/basic/secured/me", "X-Token: 1").status()).isEqualTo(401);
			assertThat(both.get("/basic/secured/me", ANN, "X-Token: 1").text()).isEqualTo("token-holder");
		}
	}

	static class Security {

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
		SecurityFilterChain chainOnMvc(HttpSecurity http) {
			Filter tokens = (request, response, chain) -> {
				String token = ((HttpServletRequest) request).getHeader("X-Token");
				if (token != null) {
					SecurityContextHolder.getContext()
						.setAuthentication(new TestingAuthenticationToken("token-holder", token, "USER"));
				}
				chain.doFilter(request, response);
			};
			return http.authorizeHttpRequests(
					(rules) -> rules.requestMatchers("/basic/secured/**").hasAuthority("USER").anyRequest().permitAll())
				.addFilterBefore(tokens, AnonymousAuthenticationFilter.class)
				.exceptionHandling((failures) -> failures
					.authenticationEntryPoint(new HttpStatusEntryPoint(HttpStatus.UNAUTHORIZED)))
				.build();
		}

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
		SecurityWebFilterChain chain(ServerHttpSecurity http) {
			ReactiveAuthenticationManager manager = Mono::just;
			AuthenticationWebFilter tokens = new AuthenticationWebFilter(manager);
			tokens.setServerAuthenticationConverter(
					(exchange) -> Mono.justOrEmpty(exchange.getRequest().getHeaders().getFirst("X-Token"))
						.map((token) -> new TestingAuthenticationToken("token-holder", token, "USER")));
			return http.authorizeExchange(
					(rules) -> rules.pathMatchers("/basic/secured/**").hasAuthority("USER").anyExchange().permitAll())
				.addFilterAt(tokens, SecurityWebFiltersOrder.AUTHENTICATION)
				.anonymous(Customizer.withDefaults())
				.build();
		}

	}

}
