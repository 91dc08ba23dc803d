package io.apachemod.webflux.internal;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

import org.springframework.context.ApplicationContext;
import org.springframework.core.PriorityOrdered;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.observation.ServerRequestObservationConvention;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import org.springframework.web.server.adapter.HttpWebHandlerAdapter;

/**
 * Moves the observing of requests from Spring's adapter to the outer stage. The adapter
 * never sees what a hook answers, and would count each internal redirect and subrequest.
 * <p>
 * It is also the first web filter, which gets the adapter's exchange.
 */
public final class ObservationHandover implements WebFilter, PriorityOrdered {

	/**
	 * From the innermost decorator to the outer stage, while one handler is being built.
	 */
	private static final ThreadLocal<@Nullable Observer> taken = new ThreadLocal<>();

	private final ApplicationContext context;

	private final boolean hasRegistry;

	public ObservationHandover(ApplicationContext context) {
		this.context = context;
		this.hasRegistry = context.getBeanNamesForType(ObservationRegistry.class).length > 0;
	}

	@Override
	public int getOrder() {
		return HIGHEST_PRECEDENCE;
	}

	/** Lets the others be placed, and comes before them if there is anything to do. */
	public void placeBefore(List<WebFilter> filters, Runnable placeOthers) {
		filters.remove(this);
		placeOthers.run();
		if (this.hasRegistry) {
			filters.add(0, this);
		}
	}

	/** Switches off the adapter's own observing. Any other handler is left as it is. */
	public HttpHandler takeOver(HttpHandler handler) {
		// Actuator's own server has a context of its own, and no outer stage
		if (!this.hasRegistry || !(handler instanceof HttpWebHandlerAdapter adapter)
				|| !this.context.equals(adapter.getApplicationContext())) {
			return handler;
		}
		taken.set(new Observer(adapter.getObservationRegistry(), adapter.getObservationConvention()));
		adapter.setObservationRegistry(ObservationRegistry.NOOP);
		return (request, response) -> adapter.handle(request, response).contextWrite(KeepingContext::new);
	}

	/** Returns what the handler that is being built was to be observed with. */
	@Nullable Observer take() {
		Observer observer = taken.get();
		taken.remove();
		return observer;
	}

	@Override
	public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
		ReactiveTransport transport = ReactiveTransport.of(exchange);
		RequestObservation observation = (transport != null) ? transport.observation() : null;
		if (observation != null) {
			observation.attachTo(exchange);
		}
		return chain.filter(exchange);
	}

	record Observer(ObservationRegistry registry, ServerRequestObservationConvention convention) {

		RequestObservation observe(ServerHttpRequest request, ServerHttpResponse response) {
			return new RequestObservation(request, response, this.registry, this.convention);
		}

	}

	/** Keeps the adapter from hiding the request's observation behind its idle one. */
	private record KeepingContext(Context outer) implements Context {

		@Override
		public Context put(Object key, Object value) {
			return (value instanceof Observation observation && observation.isNoop()) ? this.outer
					: this.outer.put(key, value);
		}

		@Override
		public Context delete(Object key) {
			return this.outer.delete(key);
		}

		@Override
		@SuppressWarnings("TypeParameterUnusedInFormals")
		public <T> T get(Object key) {
			return this.outer.get(key);
		}

		@Override
		public boolean hasKey(Object key) {
			return this.outer.hasKey(key);
		}

		@Override
		public int size() {
			return this.outer.size();
		}

		@Override
		public Stream<Map.Entry<Object, Object>> stream() {
			return this.outer.stream();
		}

	}

}
