package io.apachemod.mod.cache.users;

import java.nio.charset.StandardCharsets;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import reactor.core.publisher.Mono;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.security.web.server.csrf.CookieServerCsrfTokenRepository;
import org.springframework.security.web.server.util.matcher.ServerWebExchangeMatcher;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.handler.MappedInterceptor;

import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.auth.PasswordProvider;
import io.apachemod.request.Request;

/**
 * Lets anybody in by Basic or by a form, with the password as the authority. Below
 * {@code /closed} a GET needs a user and a HEAD does not.
 */
class Logins {

	static String as(String name) {
		return as(name, "reader");
	}

	static String as(String name, String authority) {
		return "Authorization: Basic " + HttpHeaders.encodeBasicAuth(name, authority, StandardCharsets.UTF_8);
	}

	private static Authentication accept(Authentication given) {
		return UsernamePasswordAuthenticationToken.authenticated(given.getName(), null,
				AuthorityUtils.createAuthorityList(String.valueOf(given.getCredentials())));
	}

	@Bean
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
	SecurityFilterChain servletChain(HttpSecurity http) {
		return http.authenticationManager(Logins::accept)
			.authorizeHttpRequests((rules) -> rules.requestMatchers(HttpMethod.GET, "/closed/**")
				.authenticated()
				.anyRequest()
				.permitAll())
			.httpBasic(Customizer.withDefaults())
			.formLogin(Customizer.withDefaults())
			.csrf((csrf) -> csrf.disable())
			.build();
	}

	@Bean
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
	SecurityWebFilterChain chain(ServerHttpSecurity http) {
		return http.authenticationManager((given) -> Mono.just(accept(given)))
			.authorizeExchange((rules) -> rules.pathMatchers(HttpMethod.GET, "/closed/**")
				.authenticated()
				.anyExchange()
				.permitAll())
			.httpBasic(Customizer.withDefaults())
			.formLogin(Customizer.withDefaults())
			.anonymous(Customizer.withDefaults())
			.headers((headers) -> headers
				.contentSecurityPolicy((csp) -> csp.policyDirectives("script-src 'nonce-{nonce}'")))
			.csrf((csrf) -> csrf.csrfTokenRepository(new CookieServerCsrfTokenRepository())
				.requireCsrfProtectionMatcher((exchange) -> ServerWebExchangeMatcher.MatchResult.notMatch()))
			.build();
	}

	@Bean
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
	MappedInterceptor looksAtTheUser() {
		return new MappedInterceptor(new String[] { "/mem-principal/**", "/mem-session/**" }, new HandlerInterceptor() {
			@Override
			public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
				return request.getRequestURI().startsWith("/mem-session") ? request.getSession(false) == null
						: request.getUserPrincipal() != null;
			}
		});
	}

	@Bean
	FixupsHook userByHeader() {
		return (request) -> {
			if (request.headersIn().containsHeader("X-Checked")) {
				request.user(request.headersIn().getFirst("X-Checked"));
			}
			return Outcome.DECLINED;
		};
	}

	@Bean
	PasswordProvider anybody() {
		return new PasswordProvider() {
			@Override
			public String name() {
				return "anybody";
			}

			@Override
			public Mono<Boolean> check(Request request, String user, String password) {
				return Mono.just(true);
			}
		};
	}

}
