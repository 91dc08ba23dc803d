package io.apachemod.servlet.internal;

import io.micrometer.observation.Observation;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

import org.springframework.http.server.observation.ServerRequestObservationContext;
import org.springframework.web.filter.ServerHttpObservationFilter;

import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ObservationScope;

/** The one {@code http.server.requests} observation of a client's request. */
final class ServletObservation {

	private static final String OBSERVATION = ServerHttpObservationFilter.class.getName() + ".observation";

	private final ServerRequestObservationContext context;

	private final Observation observation;

	private boolean routeKept;

	private @Nullable String keptRoute;

	private ServletObservation(ServerRequestObservationContext context, Observation observation) {
		this.context = context;
		this.observation = observation;
	}

	/** Finds what Spring's filter has started, if it has. */
	static @Nullable ServletObservation of(HttpServletRequest request) {
		ServerRequestObservationContext context = ServerHttpObservationFilter.findObservationContext(request)
			.orElse(null);
		return (context != null && request.getAttribute(OBSERVATION) instanceof Observation observation)
				? new ServletObservation(context, observation) : null;
	}

	void attachTo(Request request) {
		ObservationScope.attach(request, this.observation);
	}

	/** Records an exception that Spring's filter is not going to see. */
	void failed(@Nullable Throwable ex) {
		if (ex != null && this.context.getError() == null) {
			this.observation.error(ex);
		}
	}

	@Nullable String route() {
		return this.routeKept ? this.keptRoute : this.context.getPathPattern();
	}

	void route(String route) {
		this.context.setPathPattern(route);
	}

	/** A failure counts under the route that failed, not under its error document's. */
	void redirected(int status) {
		if (!this.routeKept && status >= HttpServletResponse.SC_BAD_REQUEST) {
			this.keptRoute = route();
			this.routeKept = true;
		}
		this.context.setPathPattern(null);
	}

	void restoreRoute() {
		if (this.routeKept) {
			this.context.setPathPattern(this.keptRoute);
		}
	}

}
