package io.apachemod.servlet.internal.request;

import java.security.Principal;
import java.util.List;
import java.util.stream.Stream;

import jakarta.servlet.http.HttpServletRequest;
import org.jspecify.annotations.Nullable;

import org.springframework.security.authentication.AnonymousAuthenticationToken;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.util.ClassUtils;

/** Tells whether the application knows who a request comes from. */
public final class Users {

	private static final boolean SECURITY = ClassUtils
		.isPresent("org.springframework.security.core.context.SecurityContextHolder", Users.class.getClassLoader());

	private Users() {
	}

	/** Must be called in the thread of the web filters. */
	public static boolean isKnown(HttpServletRequest request) {
		return request.getUserPrincipal() != null || request.getSession(false) != null
				|| (SECURITY && Security.isAuthenticated());
	}

	/** Returns the request's and Spring Security's, in the thread of the web filters. */
	public static List<Principal> principalsOf(HttpServletRequest request) {
		return Stream
			.concat(Stream.ofNullable(request.getUserPrincipal()),
					Stream.ofNullable(SECURITY ? Security.authentication() : null))
			.distinct()
			.toList();
	}

	/** A request shows Spring Security's user only where one of its filters wraps it. */
	private static final class Security {

		static @Nullable Principal authentication() {
			return SecurityContextHolder.getContext().getAuthentication();
		}

		static boolean isAuthenticated() {
			Authentication user = SecurityContextHolder.getContext().getAuthentication();
			return user != null && !(user instanceof AnonymousAuthenticationToken);
		}

	}

}
