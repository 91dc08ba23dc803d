package io.apachemod.servlet.internal.container;

import java.util.Locale;
import java.util.Objects;

import jakarta.servlet.FilterChain;
import jakarta.servlet.MultipartConfigElement;
import jakarta.servlet.http.HttpServletMapping;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

/**
 * Where a container sends a path.
 *
 * @param chain runs the filters for the request's type of dispatch, and the servlet
 * @param multipart how the servlet takes uploads
 */
public record ServletTarget(String servletPath, @Nullable String pathInfo, @Nullable HttpServletMapping mapping,
		FilterChain chain, @Nullable MultipartConfigElement multipart) {

	/** Returns the target of a path that no servlet may have. */
	static ServletTarget notFound(String path) {
		return new ServletTarget(path, null, null,
				(request, response) -> ((HttpServletResponse) response).sendError(HttpServletResponse.SC_NOT_FOUND),
				null);
	}

	/**
	 * Returns the target of the context path itself, to which a container adds a slash.
	 */
	public static ServletTarget contextRoot() {
		return new ServletTarget("", null, null, (request, response) -> {
			HttpServletRequest http = (HttpServletRequest) request;
			((HttpServletResponse) response).sendRedirect(
					http.getRequestURL() + "/" + ((http.getQueryString() != null) ? "?" + http.getQueryString() : ""));
		}, null);
	}

	/** Tells whether the Servlet specification keeps clients from a path. */
	public static boolean isPrivate(String path) {
		String directory = path.toUpperCase(Locale.ROOT) + "/";
		return directory.startsWith("/WEB-INF/") || directory.startsWith("/META-INF/");
	}

	/** Returns this target for the request of a client, who gets no private files. */
	public ServletTarget forClients() {
		String path = this.servletPath + Objects.requireNonNullElse(this.pathInfo, "");
		return isPrivate(path) ? notFound(path) : this;
	}

}
