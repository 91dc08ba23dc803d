package io.apachemod.servlet.internal.container;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

import jakarta.servlet.FilterChain;
import jakarta.servlet.Servlet;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.apache.catalina.Context;
import org.apache.catalina.Globals;
import org.apache.catalina.WebResourceRoot;
import org.apache.catalina.Wrapper;
import org.apache.catalina.core.ApplicationFilterChain;
import org.apache.catalina.core.ApplicationFilterFactory;
import org.apache.catalina.core.ApplicationMapping;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.mapper.MappingData;
import org.apache.tomcat.util.buf.MessageBytes;
import org.apache.tomcat.util.descriptor.web.FilterMap;
import org.apache.tomcat.util.descriptor.web.SecurityCollection;
import org.apache.tomcat.util.descriptor.web.SecurityConstraint;

/** Maps paths and builds filter chains as Tomcat does for a client's request. */
final class TomcatContainer implements Container {

	private final Context context;

	private TomcatContainer(Context context) {
		this.context = context;
	}

	static Container of(ServletContext servletContext) {
		Context context = ((WebResourceRoot) servletContext.getAttribute(Globals.RESOURCES_ATTR)).getContext();
		TomcatExchange.join((StandardContext) context);
		return new TomcatContainer(context);
	}

	@Override
	public ServletContext servletContext() {
		return this.context.getServletContext();
	}

	@Override
	public void placeFilters(String first, String last) {
		List<FilterMap> maps = new ArrayList<>(List.of(this.context.findFilterMaps()));
		maps.forEach(this.context::removeFilterMap);
		maps.sort(Comparator
			.comparingInt((map) -> map.getFilterName().equals(first) ? 0 : map.getFilterName().equals(last) ? 2 : 1));
		maps.forEach(this.context::addFilterMap);
	}

	@Override
	public ServletTarget map(String path) {
		MappingData found = new MappingData();
		MessageBytes uri = MessageBytes.newInstance();
		uri.setString(this.context.getPath() + path);
		try {
			org.apache.catalina.Container.getService(this.context).getMapper().map(this.context, uri, found);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
		Wrapper servlet = found.wrapper;
		return (servlet == null) ? ServletTarget.notFound(path)
				: new ServletTarget(found.wrapperPath.toString(), found.pathInfo.toString(),
						new ApplicationMapping(found).getHttpServletMapping(),
						(request, response) -> dispatch(servlet, found.requestPath.toString(), request, response),
						servlet.getMultipartConfigElement());
	}

	private void dispatch(Wrapper wrapper, String path, ServletRequest request, ServletResponse response)
			throws IOException, ServletException {
		// Tomcat chooses the filters by these two, and its dispatchers need them as well
		Object type = request.getAttribute(Globals.DISPATCHER_TYPE_ATTR);
		Object earlierPath = request.getAttribute(Globals.DISPATCHER_REQUEST_PATH_ATTR);
		request.setAttribute(Globals.DISPATCHER_TYPE_ATTR, request.getDispatcherType());
		request.setAttribute(Globals.DISPATCHER_REQUEST_PATH_ATTR, path);
		ClassLoader loader = this.context.bind(null);
		Servlet servlet = null;
		try {
			servlet = wrapper.allocate();
			ApplicationFilterChain chain = ApplicationFilterFactory.createFilterChain(request, wrapper, servlet);
			chain.doFilter(request, response);
		}
		finally {
			if (servlet != null) {
				wrapper.deallocate(servlet);
			}
			this.context.unbind(loader);
			if (type != null) {
				request.setAttribute(Globals.DISPATCHER_TYPE_ATTR, type);
				request.setAttribute(Globals.DISPATCHER_REQUEST_PATH_ATTR, earlierPath);
			}
		}
	}

	@Override
	public List<PathConstraint> constraints(String method, String path) {
		List<PathConstraint> found = new ArrayList<>();
		for (SecurityConstraint constraint : this.context.findConstraints()) {
			for (SecurityCollection resources : constraint.findCollections()) {
				Stream.of(resources.findPatterns())
					.filter((pattern) -> matches(pattern, path))
					.forEach((pattern) -> found.add(PathConstraint.of(pattern, method, List.of(resources.findMethods()),
							List.of(resources.findOmittedMethods()))));
			}
		}
		return found;
	}

	private static boolean matches(String pattern, String path) {
		if (pattern.endsWith("/*")) {
			return (path + "/").startsWith(pattern.substring(0, pattern.length() - 1));
		}
		return pattern.startsWith("*.") ? path.endsWith(pattern.substring(1))
				: pattern.equals("/") || pattern.equals(path) || (pattern.isEmpty() && path.equals("/"));
	}

	@Override
	public NativeExchange exchange(HttpServletRequest request, HttpServletResponse response, FilterChain chain) {
		return new TomcatExchange(request, response);
	}

	/** Tomcat slips its own wrapper in below all that it can tell for wrappers. */
	@Override
	public HttpServletRequest seal(HttpServletRequest request) {
		return (HttpServletRequest) Proxy.newProxyInstance(HttpServletRequest.class.getClassLoader(),
				new Class<?>[] { HttpServletRequest.class }, (proxy, method, arguments) -> {
					try {
						return method.getName().equals("equals") ? proxy == arguments[0]
								: method.invoke(request, arguments);
					}
					catch (InvocationTargetException ex) {
						throw ex.getTargetException();
					}
				});
	}

}
