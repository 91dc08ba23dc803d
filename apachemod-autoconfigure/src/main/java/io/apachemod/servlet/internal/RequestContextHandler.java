package io.apachemod.servlet.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

import jakarta.servlet.ServletRequest;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.MethodParameter;
import org.springframework.http.ResponseEntity;
import org.springframework.web.context.request.NativeWebRequest;
import org.springframework.web.method.support.AsyncHandlerMethodReturnValueHandler;
import org.springframework.web.method.support.HandlerMethodReturnValueHandler;
import org.springframework.web.method.support.HandlerMethodReturnValueHandlerComposite;
import org.springframework.web.method.support.ModelAndViewContainer;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerAdapter;

import io.apachemod.pool.Pool;
import io.apachemod.request.Request;

/**
 * Puts the request in the context of a {@code Mono} or {@code Flux} that a controller
 * returns, for {@link Request#current()}, and leaves the rest to Spring MVC's handlers.
 */
public final class RequestContextHandler implements AsyncHandlerMethodReturnValueHandler {

	private final HandlerMethodReturnValueHandlerComposite others = new HandlerMethodReturnValueHandlerComposite();

	private RequestContextHandler(List<HandlerMethodReturnValueHandler> others) {
		this.others.addHandlers(others);
	}

	@Override
	public boolean isAsyncReturnValue(@Nullable Object value, MethodParameter type) {
		Object body = (value instanceof ResponseEntity<?> entity) ? entity.getBody() : value;
		return body instanceof Mono || body instanceof Flux;
	}

	@Override
	public boolean supportsReturnType(MethodParameter type) {
		return this.others.supportsReturnType(type);
	}

	@Override
	public void handleReturnValue(@Nullable Object value, MethodParameter type, ModelAndViewContainer model,
			NativeWebRequest web) throws Exception {
		Request request = isAsyncReturnValue(value, type)
				? ServletTransport.recordOf((ServletRequest) web.getNativeRequest()) : null;
		this.others.handleReturnValue((request != null) ? within(value, request) : value, type, model, web);
	}

	private static @Nullable Object within(@Nullable Object value, Request request) {
		if (value instanceof ResponseEntity<?> entity) {
			return new ResponseEntity<>(within(entity.getBody(), request), entity.getHeaders(), entity.getStatusCode());
		}
		Context context = Context.of(Request.class, request, Pool.class, request.pool());
		return (value instanceof Mono<?> mono) ? mono.contextWrite(context)
				: (value instanceof Flux<?> flux) ? flux.contextWrite(context) : value;
	}

	/** Spring MVC offers no place before its own handlers. */
	public static final class Installer implements BeanPostProcessor {

		@Override
		public Object postProcessAfterInitialization(Object bean, String name) {
			if (bean instanceof RequestMappingHandlerAdapter adapter) {
				List<HandlerMethodReturnValueHandler> handlers = new ArrayList<>(
						Objects.requireNonNull(adapter.getReturnValueHandlers()));
				// The first of its kind gets what is asynchronous, wherever it stands
				int first = (int) handlers.stream()
					.takeWhile((handler) -> !(handler instanceof AsyncHandlerMethodReturnValueHandler))
					.count();
				handlers.add(first, new RequestContextHandler(handlers));
				adapter.setReturnValueHandlers(handlers);
			}
			return bean;
		}

	}

}
