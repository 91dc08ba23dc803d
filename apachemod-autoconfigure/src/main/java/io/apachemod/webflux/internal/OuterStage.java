package io.apachemod.webflux.internal;

import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.http.HttpStatus;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.HttpHandlerDecoratorFactory;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.server.adapter.ForwardedHeaderTransformer;

import io.apachemod.engine.internal.Engine;
import io.apachemod.webflux.internal.server.ManagementPort;
import io.apachemod.webflux.internal.server.NativeExchange;

/**
 * Stands around the whole application, so that it sees every request and every body,
 * those of error handlers too.
 */
public final class OuterStage implements HttpHandlerDecoratorFactory {

	private final Engine engine;

	private final ManagementPort management;

	private final @Nullable ForwardedHeaderTransformer forwardedHeaders;

	private final ObservationHandover observations;

	private final NativeExchange.Finder servers;

	private volatile boolean applied;

	public OuterStage(Engine engine, @Nullable ForwardedHeaderTransformer forwardedHeaders, ManagementPort management,
			ObservationHandover observations, NativeExchange.Finder servers) {
		this.servers = servers;
		this.observations = observations;
		this.management = management;
		this.engine = engine;
		this.forwardedHeaders = forwardedHeaders;
	}

	/** Tells whether the application's handler was built without this stage around it. */
	public boolean isLeftOutOf(ListableBeanFactory beans) {
		return !beans.getBeansOfType(HttpHandler.class).isEmpty() && !this.applied;
	}

	@Override
	public HttpHandler apply(HttpHandler handler) {
		this.applied = true;
		HttpHandler application = this.observations.takeOver(handler);
		ObservationHandover.Observer observer = this.observations.take();
		return (request, response) -> Mono.deferContextual((context) -> {
			NativeExchange server = this.servers.find(request);
			if (this.management.isAt(server::acceptedAt)) {
				return application.handle(request, response);
			}
			boolean front = this.engine.isFront();
			ServerHttpRequest direct;
			ServerHttpRequest forwarded;
			try {
				String target = server.absoluteTarget();
				direct = (target != null && this.engine.hasSettings()) ? AbsoluteTarget.applyTo(request, target, server)
						: request;
				// Spring does this further in, which is too late for the hooks; it then
				// finds nothing left to do. The rules of a front file never saw its
				// result
				forwarded = (this.forwardedHeaders != null && !front) ? this.forwardedHeaders.apply(direct) : direct;
			}
			catch (RuntimeException ex) {
				response.setStatusCode(HttpStatus.BAD_REQUEST);
				return response.setComplete();
			}
			Function<ContextView, ReactiveTransport> transport = (seen) -> new ReactiveTransport(direct, forwarded,
					response, application, Context.of(seen), server, front);
			if (observer == null || observer.registry().isNoop()) {
				return transport.apply(context).serve(this.engine, null);
			}
			RequestObservation observation = observer.observe(forwarded, response);
			return Mono.deferContextual((observed) -> transport.apply(observed).serve(this.engine, observation))
				.tap(() -> observation);
		});
	}

}
