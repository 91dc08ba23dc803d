package io.apachemod.webflux.internal;

import reactor.core.publisher.Mono;

import org.springframework.core.Ordered;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebExceptionHandler;

/**
 * The first exception handler. It answers with an error document, or clears the way for
 * the page that a later one writes.
 */
public final class ErrorDocumentExceptionHandler implements WebExceptionHandler, Ordered {

	@Override
	public int getOrder() {
		return Ordered.HIGHEST_PRECEDENCE;
	}

	@Override
	public Mono<Void> handle(ServerWebExchange exchange, Throwable ex) {
		ReactiveTransport transport = ReactiveTransport.of(exchange);
		return (transport != null) ? transport.cycle().handleFailure(ex) : Mono.error(ex);
	}

}
