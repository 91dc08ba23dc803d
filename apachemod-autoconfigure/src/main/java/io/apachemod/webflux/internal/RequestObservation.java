package io.apachemod.webflux.internal;

import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;

import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.observation.contextpropagation.ObservationThreadLocalAccessor;
import org.jspecify.annotations.Nullable;
import reactor.core.observability.DefaultSignalListener;
import reactor.core.publisher.SignalType;
import reactor.util.context.Context;

import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.observation.DefaultServerRequestObservationConvention;
import org.springframework.http.server.reactive.observation.ServerHttpObservationDocumentation;
import org.springframework.http.server.reactive.observation.ServerRequestObservationContext;
import org.springframework.http.server.reactive.observation.ServerRequestObservationConvention;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.handler.ExceptionHandlingWebHandler;
import org.springframework.web.util.DisconnectedClientHelper;

import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ObservationScope;

/**
 * The one {@code http.server.requests} observation of a client's request, from its first
 * hook through all its internal redirects.
 */
final class RequestObservation extends DefaultSignalListener<Void> {

	private static final ServerRequestObservationConvention DEFAULT_CONVENTION = new DefaultServerRequestObservationConvention();

	private final RequestContext context;

	private final Observation observation;

	/** What Spring made for the exchange, and still tells of a client that has left. */
	private @Nullable ServerRequestObservationContext replaced;

	private Supplier<@Nullable Throwable> failure = () -> null;

	private volatile boolean caughtUp;

	private boolean routeKept;

	private boolean stopped;

	RequestObservation(ServerHttpRequest request, ServerHttpResponse response, ObservationRegistry registry,
			ServerRequestObservationConvention convention) {
		RequestContext context = new RequestContext(request, response);
		this.context = context;
		this.observation = ServerHttpObservationDocumentation.HTTP_REACTIVE_SERVER_REQUESTS.observation(convention,
				DEFAULT_CONVENTION, () -> context, registry);
	}

	ServerRequestObservationContext context() {
		return this.context;
	}

	/**
	 * Lets routes, filters and conventions find this one where they look for Spring's.
	 */
	void attachTo(ServerWebExchange exchange) {
		if (!this.routeKept) {
			Map<String, Object> attributes = exchange.getAttributes();
			this.context.attributes = attributes;
			this.replaced = (ServerRequestObservationContext) attributes
				.put(ServerRequestObservationContext.CURRENT_OBSERVATION_CONTEXT_ATTRIBUTE, this.context);
		}
	}

	/** A failure counts under the route that failed, not under its error document's. */
	void redirected(int status) {
		this.routeKept |= status >= 400;
		if (!this.routeKept) {
			this.context.setPathPattern(null);
		}
	}

	/** Lets the engine log within this observation, and takes its failure at the end. */
	void attachTo(Request request) {
		ObservationScope.attach(request, this.observation);
		this.failure = request::error;
	}

	/**
	 * Says whether the client has all that there is so far. As in Spring, one that leaves
	 * then has aborted nothing, whether the response has ended or is an idle stream.
	 */
	void caughtUp(boolean caughtUp) {
		this.caughtUp = caughtUp;
	}

	@Override
	public Context addToContext(Context outer) {
		return outer.put(ObservationThreadLocalAccessor.KEY, this.observation);
	}

	@Override
	public void doFirst() {
		this.observation.start();
	}

	@Override
	public void doOnComplete() {
		stop(SignalType.ON_COMPLETE);
	}

	@Override
	public void doOnError(Throwable ex) {
		this.failure = () -> ex;
		stop(SignalType.ON_ERROR);
	}

	@Override
	public void doOnCancel() {
		stop(SignalType.CANCEL);
	}

	private void stop(SignalType signal) {
		synchronized (this) {
			if (this.stopped) {
				return;
			}
			this.stopped = true;
		}
		boolean left = signal == SignalType.CANCEL || (this.replaced != null && this.replaced.isConnectionAborted());
		if (left && !this.caughtUp) {
			this.context.setConnectionAborted(true);
		}
		Throwable error = (this.context.attributes
			.get(ExceptionHandlingWebHandler.HANDLED_WEB_EXCEPTION) instanceof Throwable handled) ? handled
					: this.failure.get();
		if (error != null && !(left && DisconnectedClientHelper.isClientDisconnectedException(error))) {
			this.observation.error(error);
		}
		this.observation.stop();
	}

	/** Begins before there is an exchange, and shows the attributes of the last. */
	private static final class RequestContext extends ServerRequestObservationContext {

		private volatile Map<String, Object> attributes = new HashMap<>(0);

		RequestContext(ServerHttpRequest request, ServerHttpResponse response) {
			super(request, response, Map.of());
		}

		@Override
		public Map<String, Object> getAttributes() {
			return Collections.unmodifiableMap(this.attributes);
		}

	}

}
