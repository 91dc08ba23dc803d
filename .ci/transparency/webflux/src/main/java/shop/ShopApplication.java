package shop;

import java.net.URI;
import java.util.Map;

import reactor.core.publisher.Mono;
import reactor.netty.http.server.WebsocketServerSpec;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Bean;
import org.springframework.core.Ordered;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.security.web.server.firewall.ServerWebExchangeFirewall;
import org.springframework.web.reactive.config.WebFluxConfigurer;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.reactive.handler.SimpleUrlHandlerMapping;
import org.springframework.web.reactive.socket.WebSocketHandler;
import org.springframework.web.reactive.socket.server.WebSocketService;
import org.springframework.web.reactive.socket.server.support.HandshakeWebSocketService;
import org.springframework.web.reactive.socket.server.upgrade.ReactorNettyRequestUpgradeStrategy;
import org.springframework.web.server.WebFilter;

@SpringBootApplication
@EnableCaching
public class ShopApplication implements WebFluxConfigurer {

	@Bean
	SecurityWebFilterChain security(ServerHttpSecurity http) {
		return http
			.authorizeExchange((paths) -> paths.pathMatchers("/private/**")
				.authenticated()
				.pathMatchers("/admin/**")
				.hasRole("ADMIN")
				.anyExchange()
				.permitAll())
			.httpBasic(Customizer.withDefaults())
			.formLogin(Customizer.withDefaults())
			.csrf(ServerHttpSecurity.CsrfSpec::disable)
			.build();
	}

	@Bean
	@ConditionalOnBooleanProperty(name = "shop.firewall", havingValue = false)
	ServerWebExchangeFirewall noFirewall() {
		return ServerWebExchangeFirewall.INSECURE_NOOP;
	}

	@Bean
	RouterFunction<ServerResponse> routes() {
		return RouterFunctions.route()
			.GET("/routed/{name}",
					(request) -> ServerResponse.ok().bodyValue(Pages.lines(request.pathVariable("name"))))
			.POST("/routed",
					(request) -> ServerResponse.created(URI.create("/routed/new"))
						.body(request.bodyToMono(String.class), String.class))
			.build();
	}

	/** Adds a header as late as can be, and shows what a filter sees by then. */
	@Bean
	WebFilter lastWord() {
		return (exchange, chain) -> {
			ServerHttpResponse response = exchange.getResponse();
			response.beforeCommit(() -> Mono.fromRunnable(() -> response.getHeaders()
				.set("X-At-Commit", response.getStatusCode() + " " + response.getHeaders().getContentType())));
			return chain.filter(exchange);
		};
	}

	@Bean
	SimpleUrlHandlerMapping sockets() {
		WebSocketHandler echo = (session) -> session
			.send(session.receive().map((message) -> session.textMessage("got " + message.getPayloadAsText())));
		return new SimpleUrlHandlerMapping(Map.of("/socket", echo), Ordered.HIGHEST_PRECEDENCE);
	}

	@Override
	public WebSocketService getWebSocketService() {
		return new HandshakeWebSocketService(
				new ReactorNettyRequestUpgradeStrategy(() -> WebsocketServerSpec.builder().compress(true)));
	}

	public static void main(String[] args) {
		SpringApplication.run(ShopApplication.class, args);
	}

}
