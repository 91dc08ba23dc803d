package io.apachemod.servlet.internal.container;

import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletContext;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.eclipse.jetty.ee11.servlet.FilterMapping;
import org.eclipse.jetty.ee11.servlet.ServletApiRequest;
import org.eclipse.jetty.ee11.servlet.ServletContextHandler;
import org.eclipse.jetty.ee11.servlet.ServletHandler;
import org.eclipse.jetty.ee11.servlet.ServletPathMapping;
import org.eclipse.jetty.ee11.servlet.security.ConstraintAware;
import org.eclipse.jetty.http.pathmap.MatchedResource;
import org.eclipse.jetty.http.pathmap.PathSpec;
import org.eclipse.jetty.security.SecurityHandler;

import org.springframework.util.ClassUtils;
import org.springframework.web.util.WebUtils;

/** Maps paths and builds filter chains as Jetty does for a client's request. */
final class JettyContainer implements Container {

	private final ServletContextHandler context;

	private JettyContainer(ServletContextHandler context) {
		this.context = context;
	}

	static Container of(ServletContext servletContext) {
		return new JettyContainer(ServletContextHandler.getServletContextHandler(servletContext));
	}

	@Override
	public ServletContext servletContext() {
		return this.context.getServletContext();
	}

	/** Jetty runs the filters of all servlet names last, and those from back to front. */
	@Override
	public void placeFilters(String first, String last) {
		ServletHandler handler = this.context.getServletHandler();
		handler.setFilterMappings(Stream.of(handler.getFilterMappings())
			.sorted(Comparator.comparing((mapping) -> !List.of(first, last).contains(mapping.getFilterName())))
			.toArray(FilterMapping[]::new));
	}

	@Override
	public ServletTarget map(String path) {
		ServletHandler handler = this.context.getServletHandler();
		MatchedResource<ServletHandler.MappedServlet> found = handler.getMatchedServlet(path);
		if (found == null) {
			return ServletTarget.notFound(path);
		}
		ServletHandler.MappedServlet servlet = found.getResource();
		ServletPathMapping mapping = servlet.getServletPathMapping(path, found.getMatchedPath());
		return new ServletTarget(mapping.getServletPath(), mapping.getPathInfo(), mapping, (request, response) -> {
			ClassLoader loader = ClassUtils.overrideThreadContextClassLoader(this.context.getClassLoader());
			try {
				if (WebUtils.getNativeRequest(request, ServletApiRequest.class) != null) {
					servlet.handle(handler, path, (HttpServletRequest) request, (HttpServletResponse) response);
				}
				else {
					JettyFilterChain.of(handler, servlet.getServletHolder(), path, request.getDispatcherType())
						.doFilter(request, response);
				}
			}
			finally {
				ClassUtils.overrideThreadContextClassLoader(loader);
			}
		}, servlet.getServletHolder().getMultipartConfigElement());
	}

	@Override
	public List<PathConstraint> constraints(String method, String path) {
		SecurityHandler security = this.context.getSecurityHandler();
		if (!(security instanceof ConstraintAware constraints)) {
			// A handler that does not show its rules may have one for any path
			return (security != null) ? List.of(new PathConstraint(path, true)) : List.of();
		}
		return constraints.getConstraintMappings()
			.stream()
			.filter((mapping) -> PathSpec.from(mapping.getPathSpec()).matched(path) != null)
			.map((mapping) -> PathConstraint.of(mapping.getPathSpec(), method,
					Stream.ofNullable(mapping.getMethod()).filter((name) -> !name.equals("*")).toList(),
					mapping.hasMethodOmissions() ? List.of(mapping.getMethodOmissions()) : List.of()))
			.toList();
	}

	@Override
	public NativeExchange exchange(HttpServletRequest request, HttpServletResponse response, FilterChain chain) {
		return new JettyExchange(request, response);
	}

}
