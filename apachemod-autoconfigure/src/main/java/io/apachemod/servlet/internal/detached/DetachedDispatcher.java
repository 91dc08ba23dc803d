package io.apachemod.servlet.internal.detached;

import java.io.IOException;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

import io.apachemod.servlet.internal.container.Container;
import io.apachemod.servlet.internal.container.ServletTarget;
import io.apachemod.servlet.internal.request.DispatchedRequest;
import io.apachemod.servlet.internal.request.QueryRequest;

/**
 * Forwards and includes for a detached request, which Jetty's dispatcher would refuse.
 */
final class DetachedDispatcher implements RequestDispatcher {

	private final Container container;

	private final String rawPath;

	private final @Nullable String query;

	DetachedDispatcher(Container container, String path) {
		String[] parts = path.split("\\?", 2);
		this.container = container;
		this.rawPath = parts[0];
		this.query = (parts.length == 2) ? parts[1] : null;
	}

	@Override
	public void forward(ServletRequest request, ServletResponse response) throws ServletException, IOException {
		response.resetBuffer();
		dispatch((HttpServletRequest) request, response, DispatcherType.FORWARD);
		if (!request.isAsyncStarted()) {
			response.flushBuffer();
		}
	}

	void dispatch(HttpServletRequest request, ServletResponse response, DispatcherType type)
			throws ServletException, IOException {
		ServletTarget target = target();
		HttpServletRequest dispatched = new DispatchedRequest(withQuery(request), this.rawPath, target, type);
		String prefix = (type == DispatcherType.FORWARD) ? "jakarta.servlet.forward." : "jakarta.servlet.async.";
		// These stay those of the first dispatch
		target.chain()
			.doFilter((request.getAttribute(prefix + "request_uri") != null) ? dispatched
					: new Described(dispatched, type, prefix, request), response);
	}

	@Override
	public void include(ServletRequest request, ServletResponse response) throws ServletException, IOException {
		ServletTarget target = target();
		HttpServletRequest including = withQuery((HttpServletRequest) request);
		target.chain()
			.doFilter(
					new Described(including, DispatcherType.INCLUDE, "jakarta.servlet.include.",
							new DispatchedRequest(including, this.rawPath, target, DispatcherType.INCLUDE)),
					new IncludedResponse((HttpServletResponse) response));
	}

	private ServletTarget target() {
		return this.container.map(DispatchedRequest.decode(this.rawPath));
	}

	private HttpServletRequest withQuery(HttpServletRequest request) {
		return (this.query != null) ? new QueryRequest(request, this.query, QueryRequest.Inherit.ALL) : request;
	}

	/** A request with the attributes that describe the other side of its dispatch. */
	private static final class Described extends HttpServletRequestWrapper {

		private final DispatcherType type;

		private final String prefix;

		private final HttpServletRequest other;

		Described(HttpServletRequest request, DispatcherType type, String prefix, HttpServletRequest other) {
			super(request);
			this.type = type;
			this.prefix = prefix;
			this.other = other;
		}

		@Override
		public DispatcherType getDispatcherType() {
			return this.type;
		}

		@Override
		public @Nullable Object getAttribute(String name) {
			return switch (name.startsWith(this.prefix) ? name.substring(this.prefix.length()) : "") {
				case "request_uri" -> this.other.getRequestURI();
				case "context_path" -> this.other.getContextPath();
				case "servlet_path" -> this.other.getServletPath();
				case "path_info" -> this.other.getPathInfo();
				case "query_string" -> this.other.getQueryString();
				case "mapping" -> this.other.getHttpServletMapping();
				default -> super.getAttribute(name);
			};
		}

	}

}
