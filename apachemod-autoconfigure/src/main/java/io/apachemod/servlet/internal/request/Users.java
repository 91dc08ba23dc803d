package io.apachemod.servlet.internal.request;

import jakarta.servlet.http.HttpServletRequest;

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

	/** A request shows Spring Security's user only where one of its filters wraps it. */
	private static final class Security {

		static boolean isAuthenticated() {
			Authentication user = SecurityContextHolder.getContext().getAuthentication();
			return user != null && !(user instanceof AnonymousAuthenticationToken);
		}

	}

}
