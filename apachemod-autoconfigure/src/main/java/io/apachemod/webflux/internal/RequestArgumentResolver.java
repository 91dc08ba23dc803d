package io.apachemod.webflux.internal;

import org.springframework.core.MethodParameter;
import org.springframework.util.Assert;
import org.springframework.web.reactive.BindingContext;
import org.springframework.web.reactive.result.method.SyncHandlerMethodArgumentResolver;
import org.springframework.web.server.ServerWebExchange;

import io.apachemod.pool.Pool;
import io.apachemod.request.Request;

/** Gives a controller the {@link Request} or its {@link Pool}. */
public final class RequestArgumentResolver implements SyncHandlerMethodArgumentResolver {

	@Override
	public boolean supportsParameter(MethodParameter parameter) {
		return parameter.getParameterType() == Request.class || parameter.getParameterType() == Pool.class;
	}

	@Override
	public Object resolveArgumentValue(MethodParameter parameter, BindingContext context, ServerWebExchange exchange) {
		ReactiveTransport transport = ReactiveTransport.of(exchange);
		Assert.state(transport != null, "This request did not pass through apachemod");
		Request request = transport.cycle().request();
		return (parameter.getParameterType() == Pool.class) ? request.pool() : request;
	}

}
