package io.apachemod.support.internal.request;

import java.util.Set;

import org.jspecify.annotations.Nullable;

import org.springframework.util.ClassUtils;

/** Knows Spring Security's CSRF tokens and CSP nonces, which are one client's. */
public final class SecurityTokens {

	private static final Set<String> TYPES = Set.of("org.springframework.security.web.csrf.CsrfToken",
			"org.springframework.security.web.csrf.DeferredCsrfToken",
			"org.springframework.security.web.server.csrf.CsrfToken",
			"org.springframework.security.web.header.ContentSecurityPolicyNonce");

	private static final ClassValue<Boolean> IS_TOKEN = new ClassValue<>() {
		@Override
		protected Boolean computeValue(Class<?> type) {
			return ClassUtils.getAllInterfacesForClassAsSet(type)
				.stream()
				.map(Class::getName)
				.anyMatch(TYPES::contains);
		}
	};

	private SecurityTokens() {
	}

	/**
	 * Tells whether a request attribute is one, or is a {@code Mono} under the name of
	 * its type.
	 */
	public static boolean isOne(String name, @Nullable Object value) {
		return value != null && (TYPES.contains(name) || IS_TOKEN.get(value.getClass()));
	}

}
