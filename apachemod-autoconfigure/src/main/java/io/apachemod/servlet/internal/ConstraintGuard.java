package io.apachemod.servlet.internal;

import java.util.List;

import jakarta.servlet.FilterChain;
import jakarta.servlet.http.HttpServletResponse;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import io.apachemod.engine.internal.transport.RequestHead;
import io.apachemod.request.Request;
import io.apachemod.servlet.internal.container.Container;
import io.apachemod.servlet.internal.container.PathConstraint;
import io.apachemod.servlet.internal.request.DispatchedRequest;

/**
 * A container checks its own security constraints once, for what the client sent, and
 * before any filter. No dispatch of ours may get past one that it has not checked.
 */
final class ConstraintGuard {

	private static final Log logger = LogFactory.getLog(ConstraintGuard.class);

	private ConstraintGuard() {
	}

	/** Returns a chain that refuses such a dispatch, and runs any other. */
	static FilterChain around(FilterChain chain) {
		return (request, response) -> {
			ServletTransport transport = ServletTransport.of(request);
			if (transport == null || isChecked(transport)) {
				chain.doFilter(request, response);
			}
			else {
				((HttpServletResponse) response).sendError(HttpServletResponse.SC_FORBIDDEN);
			}
		};
	}

	private static boolean isChecked(ServletTransport transport) {
		Container container = transport.application.container();
		Request request = transport.cycle().request();
		String path = transport.cycle().applicationPath();
		RequestHead sent = clientOf(transport).head();
		if (path.equals(sent.rawPath()) && request.method().equals(sent.method())) {
			return true;
		}
		List<PathConstraint> needed = container.constraints(request.method().name(), DispatchedRequest.decode(path));
		if (needed.isEmpty() || needed
			.equals(container.constraints(sent.method().name(), DispatchedRequest.decode(sent.rawPath())))) {
			return true;
		}
		logger.warn("Refused " + request + ": the container has a security constraint for " + needed.get(0).pattern()
				+ ", and checks it only for the client's own URL and method. Redirect the client, "
				+ "or guard the path with Spring Security or Require.");
		return false;
	}

	private static ServletTransport clientOf(ServletTransport transport) {
		return (transport instanceof DetachedTransport detached) ? clientOf(detached.parent()) : transport;
	}

}
