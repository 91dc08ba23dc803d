package io.apachemod.mod.proxy;

import java.io.IOException;
import java.nio.charset.StandardCharsets;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.csrf.CookieCsrfTokenRepository;
import org.springframework.security.web.csrf.CsrfTokenRequestAttributeHandler;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.security.web.server.csrf.CookieServerCsrfTokenRepository;
import org.springframework.security.web.server.csrf.ServerCsrfTokenRequestAttributeHandler;
import org.springframework.security.web.server.util.matcher.ServerWebExchangeMatchers;

import io.apachemod.bucket.Brigade;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.Call;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/** Forms behind Spring Security, whose CSRF check reads them. */
class ProxyFormTests {

	private static final Upstream upstream = new Upstream();

	@RegisterExtension
	static final TestServers servers = new TestServers(
			"spring.autoconfigure.exclude: ''\napachemod.proxy.pass: ['/ " + upstream.url() + "']", Csrf.class);

	@BeforeEach
	void echo() {
		upstream.reset();
		upstream.does((peer) -> peer.reply(peer.body()));
	}

	@AfterAll
	static void stop() throws IOException {
		upstream.close();
	}

	private static Call post(Wire wire, String path) {
		return servers.on(wire)
			.call("POST", path, "Content-Type: application/x-www-form-urlencoded; charset=UTF-8",
					"Cookie: XSRF-TOKEN=t");
	}

	private static byte[] bytes(String text) {
		return text.getBytes(StandardCharsets.US_ASCII);
	}

	@ParameterizedTest
	@CsvSource({ "HTTP_1_1, /checked, false", "HTTP_1_1, /checked, true", "HTTP_2_TLS, /checked, false",
			"HTTP_1_1, /free, false" })
	void formArrivesAsItWasSent(Wire wire, String path, boolean chunked) {
		String form = "b=%7e+1&_csrf=t&a=" + "x".repeat(100_000);
		Call call = post(wire, path);
		assertThat((chunked ? call.body(Flux.just(bytes(form))) : call.body(bytes(form))).send().text())
			.isEqualTo(form);
		assertThat(upstream.request()).contains("content-length: " + form.length());
	}

	@Test
	void chunkedBodyThatWasReadAndIsTooLargeToKeepIsNotSentEmpty() {
		Reply reply = post(Wire.HTTP_1_1, "/drained").body(Flux.just(new byte[1 << 20]).repeat(8)).send();
		assertThat(reply.status()).isEqualTo(500);
		assertThat(upstream.heads).isEmpty();
	}

	@Test
	void formWithAWrongTokenIsRefused() {
		assertThat(post(Wire.HTTP_1_1, "/checked").body(bytes("_csrf=u")).send().status()).isEqualTo(403);
		assertThat(upstream.heads).isEmpty();
	}

	@Test
	void formThatNobodyReadsIsStreamed() {
		Sinks.One<byte[]> rest = Sinks.one();
		Reply reply = post(Wire.HTTP_1_1, "/free").body(Flux.just(bytes("a=")).concatWith(rest.asMono())).start();
		Eventually.holds(() -> assertThat(upstream.heads).hasSize(1));
		rest.tryEmitValue(bytes("1"));
		assertThat(reply.awaitEnd().text()).isEqualTo("a=1");
	}

	static class Csrf {

		@Bean
		@Order(HookOrder.REALLY_FIRST)
		HandlerHook drain() {
			return (request) -> !request.path().equals("/drained") ? Outcome.DECLINED : Outcome
				.later(request.input().stream().doOnNext(Brigade::clear).then(Mono.just(Outcome.DECLINED)));
		}

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
		SecurityFilterChain servletChain(HttpSecurity http) {
			return http.authorizeHttpRequests((rules) -> rules.anyRequest().permitAll())
				.csrf((csrf) -> csrf.csrfTokenRepository(new CookieCsrfTokenRepository())
					.csrfTokenRequestHandler(new CsrfTokenRequestAttributeHandler())
					.requireCsrfProtectionMatcher((request) -> request.getRequestURI().equals("/checked")))
				.build();
		}

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
		SecurityWebFilterChain chain(ServerHttpSecurity http) {
			return http.authorizeExchange((rules) -> rules.anyExchange().permitAll())
				.csrf((csrf) -> csrf.csrfTokenRepository(new CookieServerCsrfTokenRepository())
					.csrfTokenRequestHandler(new ServerCsrfTokenRequestAttributeHandler())
					.requireCsrfProtectionMatcher(ServerWebExchangeMatchers.pathMatchers("/checked")))
				.build();
		}

	}

}
