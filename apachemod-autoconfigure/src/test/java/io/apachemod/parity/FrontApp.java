package io.apachemod.parity;

import java.nio.charset.StandardCharsets;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.springframework.context.annotation.Bean;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;

/** The application behind the front files. It tells what it has been asked. */
@RestController
class FrontApp {

	/** Stands for Spring Security. */
	@Bean
	WebFilter guard() {
		return (exchange, chain) -> {
			exchange.getResponse().getHeaders().set("X-Filtered", "yes");
			if (exchange.getRequest().getPath().value().endsWith("/guarded.txt")) {
				exchange.getResponse().setRawStatusCode(401);
				return exchange.getResponse().setComplete();
			}
			return chain.filter(exchange);
		};
	}

	@RequestMapping({ "/", "/echo/**", "/actuator/env" })
	ResponseEntity<byte[]> echo(ServerWebExchange exchange) {
		ServerHttpRequest request = exchange.getRequest();
		String headers = Stream.of("X-Forwarded-For", "X-Forwarded-Host", "X-User")
			.map((name) -> name + "=" + request.getHeaders().getFirst(name))
			.collect(Collectors.joining(" "));
		return text(200, request.getMethod() + " " + request.getURI() + " " + headers);
	}

	@GetMapping("/redirect")
	ResponseEntity<byte[]> redirect(@RequestParam String to, ServerWebExchange exchange) {
		ServerHttpRequest request = exchange.getRequest();
		return ResponseEntity.status(302)
			.location(request.getURI().resolve(request.getPath().contextPath().value() + to))
			.build();
	}

	@GetMapping("/cookie")
	ResponseEntity<byte[]> cookie() {
		return ResponseEntity.noContent().header("Set-Cookie", "a=b; Path=/; Domain=app.internal").build();
	}

	@GetMapping("/status/{status}")
	ResponseEntity<byte[]> status(@PathVariable int status) {
		return text(status, "The application's own");
	}

	private static ResponseEntity<byte[]> text(int status, String text) {
		return ResponseEntity.status(status)
			.contentType(MediaType.TEXT_PLAIN)
			.body(text.getBytes(StandardCharsets.UTF_8));
	}

}
