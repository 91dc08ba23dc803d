package io.apachemod.servlet.internal;

import java.io.IOException;
import java.util.ArrayList;
import java.util.stream.Stream;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpMethod;
import org.springframework.util.ClassUtils;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.internal.Step;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.request.Table;
import io.apachemod.servlet.internal.dispatch.ServletDispatch;
import io.apachemod.servlet.internal.request.HeaderOverlayRequest;
import io.apachemod.servlet.internal.request.PrincipalRequest;
import io.apachemod.servlet.internal.request.QueryRequest;
import io.apachemod.servlet.internal.request.ShownUrlRequest;

/**
 * The last filter. Content comes from here, so it has passed all the others, Spring
 * Security among them.
 */
public final class InnerStage implements Filter {

	public static final String NAME = "apachemodInnerStage";

	/**
	 * Spring's wrappers add no header, and Security's firewall refuses a request for any
	 * odd one that is read.
	 */
	private static final ClassValue<Boolean> CHANGES_HEADERS = new ClassValue<>() {

		@Override
		protected Boolean computeValue(Class<?> wrapper) {
			return Stream.of("getHeader", "getHeaders")
				.map((name) -> ClassUtils.getMethod(wrapper, name, String.class).getDeclaringClass().getName())
				.anyMatch((type) -> !type.startsWith("jakarta.servlet.") && !type.startsWith("org.springframework.")
						&& !type.startsWith(InnerStage.class.getPackageName() + ".request."));
		}

	};

	@Override
	public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
			throws IOException, ServletException {
		// Jetty runs a filter of every servlet's name on every kind of dispatch
		DispatcherType type = request.getDispatcherType();
		DeferredCall deferred = (type == DispatcherType.REQUEST) ? DeferredCall.of(request) : null;
		if (deferred != null
				&& deferred.passesInnerStage((HttpServletRequest) request, (HttpServletResponse) response)) {
			chain.doFilter(request, response);
			return;
		}
		ServletTransport transport = (type == DispatcherType.REQUEST || type == DispatcherType.ASYNC)
				? ServletTransport.of(request) : null;
		ApplicationCall call = (transport != null) ? transport.call() : null;
		if (transport == null || call == null) {
			chain.doFilter(request, response);
			return;
		}
		HttpServletResponse wrapped = (HttpServletResponse) response;
		if (type == DispatcherType.ASYNC) {
			// A plain startAsync() has dropped the wrappers of the first dispatch
			chain.doFilter(
					ServletDispatch.resume(transport.cycle().request(),
							ShownUrlRequest.over((HttpServletRequest) request, transport.cycle().request())),
					call.response().forHandler(wrapped));
			return;
		}
		HttpServletRequest seen;
		try {
			seen = adopt((HttpServletRequest) request, call, transport.cycle());
		}
		catch (ResponseStatusException noNormalForm) {
			wrapped.sendError(noNormalForm.getStatusCode().value(), noNormalForm.getReason());
			return;
		}
		call.wrapped().enter(seen, wrapped);
		ServletDispatch dispatch = ServletDispatch.of(transport.cycle().request(), seen);
		HandlerWait hooks = new HandlerWait(transport, call, seen);
		boolean late = false;
		try {
			late = !hooks.run();
			if (late) {
				dispatch.outlastFilters();
				call.wrapped().outlastFilters();
			}
			if (!late && hooks.hasDeclined()) {
				call.wrapped().leaveToServlet();
				dispatch.callServlet(forServlet(seen, call, transport), call.response().forHandler(wrapped), chain);
			}
			else {
				// Early or late, the web filters find the response committed
				call.response().body().abandon();
			}
		}
		finally {
			if (!late) {
				call.wrapped().leave();
			}
		}
	}

	/** Does this stage's work for a cycle that has begun only behind it. */
	static void catchUp(ServletTransport transport, ApplicationCall call, HttpServletRequest seen,
			HttpServletResponse wrapped) {
		try {
			adopt(seen, call, transport.cycle());
		}
		catch (ResponseStatusException noNormalForm) {
			// With no rule to read the path, it is for the application to judge
		}
		call.wrapped().enter(seen, wrapped);
		call.wrapped().leaveToServlet();
		// No handler hook has anything to do, so this ends at once
		Step.take(transport.cycle().handle(Mono::empty));
		call.response().forHandler(wrapped);
	}

	/** Has the engine take over what the web filters have changed in the request. */
	private static HttpServletRequest adopt(HttpServletRequest seen, ApplicationCall call, RequestCycle cycle) {
		if (seen == call.request()) {
			return seen;
		}
		String uri = seen.getRequestURI();
		String base = uri.startsWith(seen.getContextPath()) ? seen.getContextPath() : "";
		boolean ownHeaders = changesHeaders(seen, call.request());
		Table headers = ownHeaders ? HeaderOverlayRequest.headersOf(seen) : cycle.request().headersIn();
		cycle.adopt(HttpMethod.valueOf(seen.getMethod()), base, uri.substring(base.length()), seen.getQueryString(),
				headers);
		return ownHeaders ? new HeaderOverlayRequest(seen, headers, new ArrayList<>(headers.headerNames())) : seen;
	}

	private static boolean changesHeaders(ServletRequest seen, ServletRequest ours) {
		ServletRequest layer = seen;
		while (layer != ours) {
			if (!(layer instanceof HttpServletRequestWrapper wrapper) || CHANGES_HEADERS.get(layer.getClass())) {
				return true;
			}
			layer = wrapper.getRequest();
		}
		return false;
	}

	private static HttpServletRequest forServlet(HttpServletRequest seen, ApplicationCall call,
			ServletTransport transport) {
		// Spring Security hides any principal that was there before it
		HttpServletRequest request = ShownUrlRequest
			.over(PrincipalRequest.over(seen, transport.cycle().request().user()), transport.cycle().request());
		if (call.isBodyFiltered() || transport.cycle().input() == null) {
			return request;
		}
		// A handler hook has looked at the body, and declined
		return transport.application.container()
			.seal(transport
				.withFilteredBody(new QueryRequest(request, request.getQueryString(), QueryRequest.Inherit.NOTHING)));
	}

}
