package io.apachemod.webflux.internal;

import java.net.URI;
import java.util.List;

import reactor.core.publisher.Mono;

import org.springframework.core.Ordered;
import org.springframework.http.HttpMethod;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;

import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.support.internal.url.ShownUrl;
import io.apachemod.webflux.internal.dispatch.LocaleRecordingExchange;
import io.apachemod.webflux.internal.dispatch.ReactiveDispatch;

/**
 * The last web filter. Content comes from here, so it has passed all the others, Spring
 * Security among them.
 */
public final class InnerStage implements WebFilter, Ordered {

	private final PrincipalWebFilter principalFilter;

	public InnerStage(PrincipalWebFilter principalFilter) {
		this.principalFilter = principalFilter;
	}

	/** An order cannot say "after every other", nor "before every other". */
	public void placeAmong(List<WebFilter> filters) {
		filters.remove(this);
		filters.remove(this.principalFilter);
		if (filters.isEmpty()) {
			filters.add(this::enter);
		}
		else {
			filters.add(0, this::first);
			filters.add(this);
		}
	}

	@Override
	public int getOrder() {
		return Ordered.LOWEST_PRECEDENCE;
	}

	@Override
	public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
		// Hidden, so that what outer filters do on subscription comes before the
		// handler's turn with the headers
		return Mono.just(exchange).hide().flatMap((entered) -> enter(entered, chain));
	}

	/**
	 * A web filter may take the locale, and hand it to the handler in a way of its own.
	 */
	private Mono<Void> first(ServerWebExchange exchange, WebFilterChain chain) {
		ReactiveTransport transport = ReactiveTransport.of(exchange);
		return this.principalFilter.filter((transport != null)
				? new LocaleRecordingExchange(exchange, transport.cycle().request().root().pool()) : exchange, chain);
	}

	private Mono<Void> enter(ServerWebExchange exchange, WebFilterChain chain) {
		ReactiveTransport transport = ReactiveTransport.of(exchange);
		return (transport != null) ? handle(transport.enterInnerStage(exchange), exchange, chain)
				: chain.filter(exchange);
	}

	private static Mono<Void> handle(RequestCycle cycle, ServerWebExchange exchange, WebFilterChain chain) {
		ReactiveDispatch dispatch = ReactiveDispatch.of(cycle.request(), exchange);
		return cycle.handle(() -> chain.filter(dispatch
			.begin(PrincipalWebFilter.addTo(withShownUrl(cycle, withMethodOf(cycle, exchange)), cycle.request())
				.mutate()
				.response(HandlerResponse.over(exchange.getResponse(), cycle))
				.build()))
			.doOnSuccess((done) -> cycle.endHandlerHeaders()));
	}

	private static ServerWebExchange withShownUrl(RequestCycle cycle, ServerWebExchange exchange) {
		ShownUrl shown = ShownUrl.of(cycle.request());
		if (shown == null) {
			return exchange;
		}
		URI whole = exchange.getRequest().getURI();
		String query = shown.query(whole.getRawQuery());
		URI uri = URI.create(shown.path(whole.toString().split("[?#]", 2)[0]) + ((query != null) ? "?" + query : ""));
		return uri.equals(whole) ? exchange : exchange.mutate().request((request) -> request.uri(uri)).build();
	}

	/** The cache may have turned a HEAD into a GET. */
	private static ServerWebExchange withMethodOf(RequestCycle cycle, ServerWebExchange exchange) {
		HttpMethod method = cycle.request().method();
		return method.equals(exchange.getRequest().getMethod()) ? exchange
				: exchange.mutate().request((request) -> request.method(method)).build();
	}

}
