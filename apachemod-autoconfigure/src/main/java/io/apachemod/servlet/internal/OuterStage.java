package io.apachemod.servlet.internal;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.FilterConfig;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.util.function.SingletonSupplier;

import io.apachemod.servlet.internal.container.Container;
import io.apachemod.servlet.internal.container.MockContainer;
import io.apachemod.servlet.internal.container.NativeExchange;

/**
 * The first filter of every dispatch that the container makes by itself, so that it sees
 * every request and every body, those of error pages too.
 */
public final class OuterStage implements Filter {

	/** Late, as MockMvc starts its filters before its servlet is a bean. */
	private final Supplier<Function<Container, ServletApplication>> applications;

	/** On the real container, if there is one. */
	private volatile @Nullable ServletApplication application;

	public OuterStage(ListableBeanFactory beans) {
		this.applications = SingletonSupplier.of(() -> ServletApplication.of(beans));
	}

	@Override
	public void init(FilterConfig config) {
		// MockMvc does this again where a container has
		Container container = (this.application == null) ? Container.of(config.getServletContext()) : null;
		if (container != null) {
			container.placeFilters(config.getFilterName(), InnerStage.NAME);
			this.application = this.applications.get().apply(container);
		}
	}

	@Override
	public void destroy() {
		this.application = null;
	}

	@Override
	public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
			throws IOException, ServletException {
		if (Container.isMock(chain)) {
			MockContainer mock = new MockContainer((HttpServletRequest) request, chain, InnerStage.class::isInstance);
			ServletApplication application = this.applications.get().apply(mock);
			mock.dispatch((HttpServletResponse) response, this,
					(mocked, answer, rest) -> dispatch(application, ServletTransport.of(mocked), mocked, answer, rest));
			return;
		}
		ServletTransport transport = ServletTransport.of(request);
		dispatch(
				(transport != null) ? transport.application
						: Objects.requireNonNull(this.application, "The filter was not initialised"),
				transport, request, response, chain);
	}

	private static void dispatch(ServletApplication application, @Nullable ServletTransport transport,
			ServletRequest request, ServletResponse response, FilterChain chain) throws IOException, ServletException {
		DispatcherType type = request.getDispatcherType();
		if (transport != null && type == DispatcherType.REQUEST) {
			// A dispatch of our own
			ConstraintGuard.around(chain).doFilter(request, response);
			return;
		}
		if (transport == null && type != DispatcherType.REQUEST) {
			// The error page of what the container refused
			chain.doFilter(request, response);
			return;
		}
		HttpServletRequest httpRequest = (HttpServletRequest) request;
		HttpServletResponse httpResponse = (HttpServletResponse) response;
		FilterChain stage = (transport != null) ? (same, also) -> transport.resume(httpRequest, httpResponse, chain)
				: (same, also) -> serve(application, httpRequest, httpResponse, chain);
		// It then passes itself by in its own place, as it runs once for a dispatch
		Filter observation = (type != DispatcherType.ERROR) ? application.observation() : null;
		if (observation != null) {
			observation.doFilter(request, response, stage);
		}
		else {
			stage.doFilter(request, response);
		}
	}

	private static void serve(ServletApplication application, HttpServletRequest request, HttpServletResponse response,
			FilterChain chain) throws IOException, ServletException {
		if (!request.getRequestURI().startsWith(request.getContextPath())) {
			// No rule could tell what such a path is below the context path
			response.sendError(HttpServletResponse.SC_BAD_REQUEST, "The path does not begin with the context path.");
			return;
		}
		NativeExchange server = application.container().exchange(request, response, chain);
		DeferredCall deferred = DeferredCall.ifPossible(application, server);
		if (deferred != null) {
			deferred.serve(chain);
			return;
		}
		List<ClientRequest> client = new ArrayList<>(1);
		boolean front = application.engine().isFront();
		FilterChain read = (seen, unused) -> client.add(ClientRequest.of(server, (HttpServletRequest) seen, front));
		Filter forwardedHeaders = application.forwardedHeaders();
		if (forwardedHeaders != null && !front) {
			forwardedHeaders.doFilter(request, response, read);
		}
		else {
			read.doFilter(request, response);
		}
		// That filter has answered malformed headers
		if (!client.isEmpty()) {
			new ClientTransport(application, server, client.get(0), ConstraintGuard.around(chain)).serve();
		}
	}

}
