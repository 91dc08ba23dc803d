package io.apachemod.webflux.internal;

import java.security.Principal;

import reactor.core.publisher.Mono;

import org.springframework.core.Ordered;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;

import io.apachemod.request.Request;

/**
 * The first web filter. It makes the user that check_user_id found the exchange's
 * principal.
 */
public final class PrincipalWebFilter implements WebFilter, Ordered {

	@Override
	public int getOrder() {
		return Ordered.HIGHEST_PRECEDENCE;
	}

	@Override
	public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
		ReactiveTransport transport = ReactiveTransport.of(exchange);
		return chain.filter((transport != null) ? addTo(exchange, transport.cycle().request()) : exchange);
	}

	/**
	 * Spring Security hides any principal that was there before it, so the inner stage
	 * calls this again.
	 */
	static ServerWebExchange addTo(ServerWebExchange exchange, Request request) {
		String user = request.user();
		return (user == null) ? exchange
				: exchange.mutate().principal(known(exchange).defaultIfEmpty(new User(user))).build();
	}

	/** Gives the principal, unless it is Spring Security's stand-in for nobody. */
	static Mono<Principal> known(ServerWebExchange exchange) {
		return exchange.<Principal>getPrincipal()
			.filter((found) -> !found.getClass()
				.getName()
				.equals("org.springframework.security.authentication.AnonymousAuthenticationToken"));
	}

	private record User(String name) implements Principal {

		@Override
		public String getName() {
			return this.name;
		}

	}

}
