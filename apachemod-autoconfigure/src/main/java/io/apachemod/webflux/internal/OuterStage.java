package io.apachemod.webflux.internal;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

import org.springframework.http.HttpStatus;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.HttpHandlerDecoratorFactory;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.server.adapter.ForwardedHeaderTransformer;

import io.apachemod.engine.internal.Engine;

/**
 * Stands around the whole application, so that it sees every request and every body,
 * those of error handlers too.
 */
public final class OuterStage implements HttpHandlerDecoratorFactory {

	private final Engine engine;

	private final ManagementPort management;

	private final @Nullable ForwardedHeaderTransformer forwardedHeaders;

	public OuterStage(Engine engine, @Nullable ForwardedHeaderTransformer forwardedHeaders, ManagementPort management) {
		this.management = management;
		this.engine = engine;
		this.forwardedHeaders = forwardedHeaders;
	}

	@Override
	public HttpHandler apply(HttpHandler application) {
		return (request, response) -> Mono.deferContextual((context) -> {
			if (this.management.isAt(() -> NettyExchange.acceptedAt(request))) {
				return application.handle(request, response);
			}
			ServerHttpRequest forwarded;
			try {
				// Spring does this further in, which is too late for the hooks; it then
				// finds nothing left to do
				forwarded = (this.forwardedHeaders != null) ? this.forwardedHeaders.apply(request) : request;
			}
			catch (RuntimeException ex) {
				response.setStatusCode(HttpStatus.BAD_REQUEST);
				return response.setComplete();
			}
			return new ReactiveTransport(request, forwarded, response, application, Context.of(context))
				.serve(this.engine);
		});
	}

}
