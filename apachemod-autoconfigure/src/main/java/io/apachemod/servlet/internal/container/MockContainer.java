package io.apachemod.servlet.internal.container;

import java.io.IOException;
import java.util.Collections;
import java.util.function.Predicate;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;

/**
 * Stands for the container under MockMvc, which has one servlet, a chain that runs once,
 * and no error pages. One serves each dispatch, since an application may have several
 * MockMvcs, and a real container beside them.
 */
public final class MockContainer implements Container {

	private static final String EXCHANGE = MockExchange.class.getName();

	private static final String SECURITY_TEST = "org.springframework.security.test.";

	private final MockMvcChain chain;

	private final HttpServletRequest client;

	/**
	 * @param chain MockMvc's, on its way through the outer stage
	 * @param last tells the filter that is to run after all others
	 */
	public MockContainer(HttpServletRequest client, FilterChain chain, Predicate<Filter> last) {
		this.client = client;
		this.chain = MockMvcChain.of(chain, last);
	}

	/**
	 * Runs a dispatch, and does what a container would do around it.
	 * @param registered the outer stage as MockMvc has it
	 * @param stage does its work
	 */
	public void dispatch(HttpServletResponse response, Filter registered, Filter stage)
			throws IOException, ServletException {
		HttpServletRequest request = this.client;
		if (request.getDispatcherType() == DispatcherType.ASYNC && request.getAsyncContext() != null) {
			// MockMvc forgets the request that was suspended, and with it any rewrite
			request = as(DispatcherType.ASYNC, (HttpServletRequest) request.getAsyncContext().getRequest());
		}
		try {
			stage.doFilter(request, response, this.chain.after(registered));
			if (this.client.getAttribute(EXCHANGE) instanceof MockExchange exchange && exchange.takeSentError()) {
				// The page is empty, as MockMvc's is, but rules and logs meet it
				stage.doFilter(as(DispatcherType.ERROR, this.client), response, (same, also) -> {
				});
			}
		}
		finally {
			if (!this.client.isAsyncStarted() && this.client.getAttribute(EXCHANGE) instanceof MockExchange exchange) {
				exchange.end();
			}
		}
	}

	private static HttpServletRequest as(DispatcherType type, HttpServletRequest request) {
		return new HttpServletRequestWrapper(request) {

			@Override
			public DispatcherType getDispatcherType() {
				return type;
			}

		};
	}

	@Override
	public ServletContext servletContext() {
		return this.client.getServletContext();
	}

	@Override
	public ServletTarget map(String path) {
		String given = this.client.getServletPath();
		String servletPath = (path + "/").startsWith(given + "/") ? given : "";
		return new ServletTarget(servletPath, path.equals(servletPath) ? null : path.substring(servletPath.length()),
				null, this::dispatchAnew, null);
	}

	private void dispatchAnew(ServletRequest request, ServletResponse response) throws IOException, ServletException {
		if (request.getAttribute(EXCHANGE) != null) {
			this.chain.doFilter(request, response);
			return;
		}
		// Spring Security's test support keeps its user here, in place of a header
		Collections.list(this.client.getAttributeNames())
			.stream()
			.filter((name) -> name.startsWith(SECURITY_TEST))
			.forEach((name) -> request.setAttribute(name, this.client.getAttribute(name)));
		this.chain.withoutResult().doFilter(request, response);
	}

	@Override
	public NativeExchange exchange(HttpServletRequest request, HttpServletResponse response, FilterChain chain) {
		MockExchange exchange = new MockExchange(request, response);
		request.setAttribute(EXCHANGE, exchange);
		return exchange;
	}

}
