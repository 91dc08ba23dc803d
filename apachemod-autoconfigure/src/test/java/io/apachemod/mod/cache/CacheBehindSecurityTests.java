package io.apachemod.mod.cache;

import org.junit.jupiter.api.extension.RegisterExtension;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.server.SecurityWebFilterChain;

import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

/** All of {@link CacheTests} holds with Spring Security in the way. */
class CacheBehindSecurityTests extends CacheTests {

	@RegisterExtension
	static final TestServers secured = new TestServers("spring.autoconfigure.exclude: ''\n" + SETTINGS, CachedApp.class,
			PermitAll.class);

	@Override
	TestServer server() {
		return secured.plain();
	}

	static class PermitAll {

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
		SecurityFilterChain servletChain(HttpSecurity http) {
			return http.authorizeHttpRequests((rules) -> rules.anyRequest().permitAll())
				.csrf((csrf) -> csrf.disable())
				.build();
		}

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
		SecurityWebFilterChain chain(ServerHttpSecurity http) {
			return http.authorizeExchange((rules) -> rules.anyExchange().permitAll())
				.csrf(ServerHttpSecurity.CsrfSpec::disable)
				.build();
		}

	}

}
