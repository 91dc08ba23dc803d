package io.apachemod.webflux.internal;

import reactor.core.publisher.Mono;

import org.springframework.core.Ordered;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;

import io.apachemod.engine.internal.RequestCycle;

/**
 * The last web filter. Content comes from here, so it has passed all the others, Spring
 * Security among them.
 */
public final class InnerStage implements WebFilter, Ordered {

	@Override
	public int getOrder() {
		return Ordered.LOWEST_PRECEDENCE;
	}

	@Override
	public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
		ReactiveTransport transport = ReactiveTransport.of(exchange);
		if (transport == null) {
			return chain.filter(exchange);
		}
		// Hidden, so that what outer filters do on subscription comes before the
		// handler's turn with the headers
		return Mono.just(transport)
			.hide()
			.flatMap((entered) -> handle(entered.enterInnerStage(exchange), exchange, chain));
	}

	private static Mono<Void> handle(RequestCycle cycle, ServerWebExchange exchange, WebFilterChain chain) {
		return cycle.handle(
				() -> chain
					.filter(UserPrincipal.addTo(exchange, cycle.request())
						.mutate()
						.response(HandlerResponse.over(exchange.getResponse(), cycle.ledger()))
						.build())
					.doOnSuccess((done) -> cycle.ledger().outerTurn()));
	}

}
