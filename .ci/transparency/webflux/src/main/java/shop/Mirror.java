package shop;

import java.nio.charset.StandardCharsets;
import java.security.Principal;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;

import io.micrometer.core.instrument.MeterRegistry;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.cache.CacheManager;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.MediaType;
import org.springframework.http.codec.multipart.Part;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.util.DigestUtils;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.server.ServerWebExchange;

/** Tells what the application sees: of a request, of itself, and of its own calls. */
@RestController
class Mirror {

	private final MeterRegistry meters;

	private final CacheManager caches;

	private final WebClient client;

	Mirror(MeterRegistry meters, CacheManager caches, WebClient.Builder client) {
		this.meters = meters;
		this.caches = caches;
		this.client = client.build();
	}

	@RequestMapping("/keys/{*key}")
	Mono<String> request(@PathVariable String key, ServerHttpRequest request,
			@RequestBody(required = false) Mono<byte[]> body) {
		List<Object> seen = new ArrayList<>(List.of(key, request.getMethod(), request.getURI(), request.getPath(),
				request.getQueryParams(), new TreeMap<>(request.getCookies()), request.getRemoteAddress().getAddress()));
		request.getHeaders().forEach((name, values) -> seen.add(name + ": " + values));
		return body.map(DigestUtils::md5DigestAsHex)
			.defaultIfEmpty("no body")
			.map((digest) -> seen.stream().map((line) -> line + "\n").collect(Collectors.joining()) + digest);
	}

	@GetMapping("/private/name")
	String name(Principal user) {
		return user.getName();
	}

	@PostMapping("/form")
	Mono<String> form(ServerWebExchange exchange) {
		return exchange.getFormData().map(Object::toString);
	}

	@PostMapping(path = "/upload", consumes = MediaType.MULTIPART_FORM_DATA_VALUE)
	Mono<List<String>> upload(@RequestBody Flux<Part> parts) {
		return parts.concatMap((part) -> DataBufferUtils.join(part.content()).map((content) -> {
			String text = content.toString(StandardCharsets.UTF_8);
			DataBufferUtils.release(content);
			return part.headers() + " " + text.length() + " " + text.hashCode();
		})).collectList();
	}

	@GetMapping("/self/cache-manager")
	String cacheManager() {
		return this.caches.getClass().getSimpleName();
	}

	@GetMapping("/self/outgoing")
	Mono<String> outgoing(ServerHttpRequest request) {
		return this.client.get()
			.uri("http://127.0.0.1:{port}/keys/outgoing", request.getLocalAddress().getPort())
			.header("Host", "shop.example")
			.retrieve()
			.bodyToMono(String.class);
	}

	@GetMapping("/self/observed")
	List<String> observed() {
		return this.meters.find("http.server.requests")
			.timers()
			.stream()
			.filter((timer) -> !"/self/observed".equals(timer.getId().getTag("uri")))
			.map((timer) -> timer.getId().getTags() + " " + timer.count())
			.toList();
	}

}
