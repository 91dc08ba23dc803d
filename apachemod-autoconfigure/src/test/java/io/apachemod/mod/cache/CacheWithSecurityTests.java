package io.apachemod.mod.cache;

import java.nio.charset.StandardCharsets;
import java.util.List;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpHeaders;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.core.userdetails.MapReactiveUserDetailsService;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.provisioning.InMemoryUserDetailsManager;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.server.SecurityWebFilterChain;

import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

class CacheWithSecurityTests {

	private static final String ANN = "Authorization: Basic "
			+ HttpHeaders.encodeBasicAuth("ann", "pw", StandardCharsets.UTF_8);

	@RegisterExtension
	static final TestServers servers = new TestServers(
			"""
					spring.autoconfigure.exclude: ""
					apachemod.cache.enable: [mem /]
					apachemod.rewrite.rule: ["^/open/(.*) /secret/$1"]
					apachemod.locations:
					  - { path: /api/page/expiring, expires.default: A90 }
					  - { path: /api/page/ruled, header: ["set Cache-Control max-age=90", "set X-Echo expr=%{req_novary:X-Test}", "always append Vary X-Other"] }
					  - { path: /detour, rewrite.rule: ["^ /secret/page/x"] }
					""",
			CachedApp.class, Security.class);

	@RegisterExtension
	static final TestServers origins = new TestServers(
			"{ spring.autoconfigure.exclude: '', apachemod.cache.enable: [mem] }", Origin.class, Security.class);

	private final TestServer server = servers.plain();

	@Test
	void eachHeaderStandsOnceOnAHit() {
		Reply miss = this.server.get("/api/page/once", "Accept-Encoding: br");
		Reply hit = this.server.get("/api/page/once", "Accept-Encoding: br");
		assertThat(hit.header("Cache-Status")).contains("hit");
		assertThat(miss.headers().headerNames()).contains("X-Frame-Options")
			.filteredOn((name) -> !name.equals("Cache-Status"))
			.allSatisfy((name) -> assertThat(hit.header(name)).isEqualTo(miss.header(name)));
		assertThat(hit.header("Cache-Control")).isEqualTo("max-age=60");
	}

	@ParameterizedTest
	@ValueSource(ints = { 304, 503 })
	void storedResponseInPlaceOfTheHandlersHasNoneOfSecuritysBan(int status) {
		Origin.Page page = Origin.page(origins.plain(), "Cache-Control: max-age=1", "ETag: \"a\"");
		Reply first = page.get();
		origins.plain().bean(Origin.class).clock.advanceSeconds(1);
		Reply later = page.answers(status).get();
		assertThat(List.of(later.text(), page.calls.get())).containsExactly("call 1", 2);
		assertThat(List.of("Cache-Control", "Pragma", "Expires", "X-Frame-Options"))
			.allSatisfy((name) -> assertThat(later.header(name)).isEqualTo(first.header(name)));
	}

	@Test
	void revalidationInTheBackgroundPassesSecurityAsItsClientDid() {
		TestServer secured = origins.plain();
		Origin.Page page = secured.bean(Origin.class)
			.at(secured, "/secret/r/background", "Cache-Control: public, max-age=1, stale-while-revalidate=60");
		page.get(ANN);
		secured.bean(Origin.class).clock.advanceSeconds(1);
		assertThat(page.get(ANN).text()).isEqualTo("call 1");
		Eventually.holds(() -> assertThat(page.get(ANN).text()).isEqualTo("call 2"));
	}

	@Test
	void securitysNoStoreIsObeyed() {
		assertThat(this.server.get("/api/page/plain?h=X:y").header("Cache-Status")).endsWith("detail=no-store");
	}

	@ParameterizedTest
	@ValueSource(strings = { "expiring", "ruled" })
	void ruleGivesACleanMaxAgeThatIsCached(String name) {
		for (String status : List.of("stored", "hit")) {
			Reply reply = this.server.get("/api/page/" + name + "?h=X:y", "X-Test: " + status);
			assertThat(reply.header("Cache-Status")).contains(status);
			assertThat(reply.header("Cache-Control")).isEqualTo("max-age=90");
			assertThat(reply.header("Pragma")).isNull();
			assertThat(reply.header("Expires")).isNotEqualTo("0");
			assertThat(reply.header("X-Echo")).isEqualTo(name.equals("ruled") ? status : null);
			assertThat(reply.headers().getVary().contains("X-Other")).isEqualTo(name.equals("ruled"));
		}
	}

	@Test
	void ownFreshnessIsLeftAloneByAnExpiryRule() {
		assertThat(this.server.get("/api/page/expiring").header("Cache-Control")).isEqualTo("max-age=60");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/open/page/x", "/detour" })
	void securitySeesTheUrlAsRewritten(String target) {
		assertThat(this.server.get(target).status()).isEqualTo(401);
		Reply allowed = this.server.get(target, ANN);
		assertThat(allowed.status()).isEqualTo(200);
		assertThat(allowed.header("X-Frame-Options")).isEqualTo("DENY");
	}

	@Test
	void warmUrlStillNeedsALogin() {
		String target = "/secret/page/x?h=Cache-Control:public,max-age=60";
		this.server.get(target, ANN);
		assertThat(this.server.get(target, ANN).header("Cache-Status")).contains("hit");
		assertThat(this.server.get(target).status()).isEqualTo(401);
	}

	@Test
	void formLoginIsAUser() {
		Reply login = this.server.call("POST", "/login", "Content-Type: application/x-www-form-urlencoded")
			.body("username=ann&password=pw".getBytes(StandardCharsets.UTF_8))
			.send();
		String cookie = "Cookie: " + login.header("Set-Cookie").split(";", 2)[0];
		assertThat(this.server.get("/api/me/x", cookie).text()).isEqualTo("ann");
		assertThat(this.server.get("/api/me/x").text()).isIn("anonymousUser", "nobody");
		assertThat(this.server.get("/api/me/x", cookie).text()).isEqualTo("ann");
		assertThat(this.server.get("/api/me/x").header("Cache-Status")).contains("hit");
	}

	static class Security {

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
		SecurityFilterChain servletChain(HttpSecurity http) {
			return http
				.authorizeHttpRequests(
						(rules) -> rules.requestMatchers("/secret/**").authenticated().anyRequest().permitAll())
				.httpBasic(Customizer.withDefaults())
				.formLogin(Customizer.withDefaults())
				.userDetailsService(
						new InMemoryUserDetailsManager(User.withUsername("ann").password("{noop}pw").build()))
				.csrf((csrf) -> csrf.disable())
				.build();
		}

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
		SecurityWebFilterChain chain(ServerHttpSecurity http) {
			return http
				.authorizeExchange(
						(rules) -> rules.pathMatchers("/secret/**").authenticated().anyExchange().permitAll())
				.httpBasic(Customizer.withDefaults())
				.formLogin(Customizer.withDefaults())
				.anonymous(Customizer.withDefaults())
				.csrf(ServerHttpSecurity.CsrfSpec::disable)
				.build();
		}

		@Bean
		MapReactiveUserDetailsService users() {
			return new MapReactiveUserDetailsService(User.withUsername("ann").password("{noop}pw").build());
		}

	}

}
