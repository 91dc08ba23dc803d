package io.apachemod.servlet.internal.container;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletContext;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

import io.apachemod.config.InvalidConfigurationException;

/** What the adapter asks of a servlet container, for a whole application. */
public interface Container {

	/**
	 * Finds the container of a context, and joins it.
	 * @return {@code null} for the context of a test, which has none
	 * @throws InvalidConfigurationException if it is neither Tomcat nor Jetty
	 */
	static @Nullable Container of(ServletContext context) {
		// By name, as at most one of them need be there
		String type = context.getClass().getName();
		if (type.startsWith("org.apache.catalina.")) {
			return TomcatContainer.of(context);
		}
		if (type.startsWith("org.eclipse.jetty.ee11.")) {
			return JettyContainer.of(context);
		}
		if (Stream.<Class<?>>iterate(context.getClass(), Objects::nonNull, Class::getSuperclass)
			.anyMatch((known) -> known.getName().equals("org.springframework.mock.web.MockServletContext"))) {
			return null;
		}
		throw new InvalidConfigurationException("The servlet container, " + context.getServerInfo(),
				"apachemod serves servlet applications on Tomcat and Jetty only. Use one of them, "
						+ "or set apachemod.enabled=false.",
				null);
	}

	/** Tells whether a request comes from MockMvc, and not from the container. */
	static boolean isMock(FilterChain chain) {
		return chain.getClass().getName().equals("org.springframework.mock.web.MockFilterChain");
	}

	ServletContext servletContext();

	/** Has one filter run before all others, and one after them. */
	default void placeFilters(String first, String last) {
	}

	/**
	 * Finds the servlet and the filters of a path, as for a client's request.
	 * @param path below the context path, decoded and with no parameters
	 */
	ServletTarget map(String path);

	/**
	 * Returns the security constraints whose patterns match a path, always in one order.
	 * @param path as for {@link #map}
	 */
	default List<PathConstraint> constraints(String method, String path) {
		return List.of();
	}

	/**
	 * Takes a client's request.
	 * @param chain what the container has chosen for it, from the outer stage on
	 */
	NativeExchange exchange(HttpServletRequest request, HttpServletResponse response, FilterChain chain);

	/**
	 * Returns a request in a form that the container's forwards and includes wrap from
	 * the outside, so that their paths and parameters outrank its own.
	 */
	default HttpServletRequest seal(HttpServletRequest request) {
		return request;
	}

}
