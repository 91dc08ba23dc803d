package io.apachemod.mod.cache.users;

import java.util.HashMap;
import java.util.Map;

import reactor.core.publisher.Mono;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.security.web.header.ContentSecurityPolicyNonce;
import org.springframework.security.web.server.csrf.CsrfToken;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestAttribute;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.server.ServerWebExchange;

/** Public pages that take Spring Security's tokens, as a WebFlux handler or view does. */
@RestController
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
class TokenPages {

	private static ResponseEntity<String> page(String kind, String text) {
		return ResponseEntity.ok().header("Cache-Control", kind + ", max-age=60").body(text);
	}

	private static Mono<String> csrf(Map<String, Object> attributes) {
		return ((Mono<?>) attributes.get(CsrfToken.class.getName())).cast(CsrfToken.class).map(CsrfToken::getToken);
	}

	@GetMapping("/mem/csrf/{kind}")
	Mono<ResponseEntity<String>> token(@PathVariable String kind, ServerWebExchange exchange) {
		return csrf(exchange.getAttributes()).map((token) -> page(kind, token));
	}

	@GetMapping("/mem/copied/{kind}")
	Mono<ResponseEntity<String>> copied(@PathVariable String kind, ServerWebExchange exchange) {
		return csrf(new HashMap<>(exchange.getAttributes())).map((token) -> page(kind, token));
	}

	@GetMapping("/mem/nonce/{kind}")
	ResponseEntity<String> nonce(@PathVariable String kind,
			@RequestAttribute("_csp") ContentSecurityPolicyNonce nonce) {
		return page(kind, nonce.getNonce());
	}

	@Bean
	RouterFunction<ServerResponse> routes() {
		return RouterFunctions.route()
			.path("/mem",
					(nested) -> nested.GET("/routed/{kind}",
							(request) -> (request.queryParam("plain").isPresent() ? Mono.just("plain")
									: csrf(request.attributes()))
								.flatMap((text) -> ServerResponse.ok()
									.header("Cache-Control", request.pathVariable("kind") + ", max-age=60")
									.bodyValue(text))))
			.build();
	}

}
