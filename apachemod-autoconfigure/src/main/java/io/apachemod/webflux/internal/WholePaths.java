package io.apachemod.webflux.internal;

import java.util.function.BooleanSupplier;

import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.http.server.reactive.ContextPathCompositeHandler;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.ServerHttpRequest;

/**
 * A front file speaks of whole paths, while Spring gives an application only those under
 * its base path. So every request is put below that path first.
 */
public final class WholePaths implements BeanPostProcessor {

	private final String basePath;

	private final BooleanSupplier isFront;

	public WholePaths(Environment environment, BooleanSupplier isFront) {
		String written = Binder.get(environment).bind("spring.webflux.base-path", String.class).orElse("").strip();
		this.basePath = ("/" + written).replaceAll("^/+", "/").replaceFirst("/$", "");
		this.isFront = isFront;
	}

	@Override
	public Object postProcessAfterInitialization(Object bean, String name) {
		if (!(bean instanceof ContextPathCompositeHandler handler) || this.basePath.isEmpty()) {
			return bean;
		}
		return (HttpHandler) (request, response) -> handler
			.handle(this.isFront.getAsBoolean() ? below(request) : request, response);
	}

	private ServerHttpRequest below(ServerHttpRequest request) {
		return request.mutate().path(this.basePath + request.getURI().getRawPath()).build();
	}

}
