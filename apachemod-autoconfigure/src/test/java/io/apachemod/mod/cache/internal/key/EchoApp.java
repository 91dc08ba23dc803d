package io.apachemod.mod.cache.internal.key;

import java.net.URI;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.http.ResponseEntity;
import org.springframework.util.MultiValueMap;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;

import io.apachemod.request.Request;
import io.apachemod.testing.Reply;

/** Answers with the URL and the parameters that it sees, and counts its calls by path. */
@RestController
class EchoApp {

	private final Map<String, AtomicInteger> calls = new ConcurrentHashMap<>();

	final AtomicReference<Mono<Void>> gate = new AtomicReference<>(Mono.empty());

	static String status(Reply reply) {
		return reply.header("Cache-Status").replace("apachemod; ", "").replaceAll("; ttl=\\d+", "");
	}

	int calls(String path) {
		return counter(path).get();
	}

	private AtomicInteger counter(String path) {
		return this.calls.computeIfAbsent(path, (absent) -> new AtomicInteger());
	}

	@RequestMapping("/{place}/{name}")
	ResponseEntity<String> echo(@RequestParam MultiValueMap<String, String> parameters, Request request,
			ServerWebExchange exchange,
			@RequestHeader(name = "X-Cache-Control", defaultValue = "max-age=600") String control,
			@RequestHeader(name = "X-Status", defaultValue = "200") int status) {
		counter(request.path()).incrementAndGet();
		URI uri = exchange.getRequest().getURI();
		String url = uri.getRawPath() + ((uri.getRawQuery() != null) ? "?" + uri.getRawQuery() : "");
		return ResponseEntity.status(status)
			.header("Cache-Control", control)
			.header("Location", "/next" + url)
			.header("X-Record", request.unparsedUri() + " " + request.query())
			.body(url + " " + parameters);
	}

	@GetMapping("/{place}/needs/{name}")
	ResponseEntity<String> needs(@RequestParam String q) {
		return ResponseEntity.ok().header("Cache-Control", "no-store").body(q);
	}

	@GetMapping(path = "/{place}/stream/{name}", produces = "text/plain")
	ResponseEntity<Flux<String>> stream(@RequestParam Map<String, String> parameters,
			@RequestHeader(name = "X-Cache-Control", defaultValue = "max-age=600") String control) {
		return ResponseEntity.ok()
			.header("Cache-Control", control)
			.body(Flux.just(parameters.toString()).concatWith(this.gate.get().thenReturn(" end")));
	}

}
