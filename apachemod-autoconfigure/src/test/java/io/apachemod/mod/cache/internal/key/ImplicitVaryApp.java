package io.apachemod.mod.cache.internal.key;

import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;

import reactor.core.publisher.Mono;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.http.CacheControl;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.CrossOrigin;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.server.ServerWebExchange;

import io.apachemod.request.Request;
import io.apachemod.testing.TestClock;

/**
 * Lets Spring choose its responses in many ways, and sends no {@code Vary} for any. All
 * variants of a URL have one entity tag, as where that is a row's version.
 */
@Controller
@Import({ WebFluxChoices.class, MvcChoices.class })
class ImplicitVaryApp {

	static final CacheControl MINUTE = CacheControl.maxAge(Duration.ofMinutes(1));

	final TestClock clock = new TestClock();

	final AtomicInteger calls = new AtomicInteger();

	final AtomicInteger arrivals = new AtomicInteger();

	final AtomicReference<Mono<Void>> gate = new AtomicReference<>(Mono.empty());

	@Bean
	Clock clock() {
		return this.clock;
	}

	Mono<ResponseEntity<String>> answer(Object body) {
		this.calls.incrementAndGet();
		return this.gate.getAndSet(Mono.empty())
			.thenReturn(
					ResponseEntity.ok().cacheControl(MINUTE).eTag("7").varyBy("X-Other").body(String.valueOf(body)));
	}

	@GetMapping("/plain/{id}")
	Mono<ResponseEntity<String>> plain(@RequestHeader(name = "X-Request-Id", required = false) String logged) {
		return answer("plain");
	}

	@GetMapping(path = "/versioned/{id}", version = "1")
	Mono<ResponseEntity<String>> one() {
		return answer("one");
	}

	@GetMapping(path = "/versioned/{id}", version = "2")
	Mono<ResponseEntity<String>> two() {
		return answer("two");
	}

	@PutMapping("/*/{id}")
	ResponseEntity<Void> change() {
		return ResponseEntity.noContent().build();
	}

	@GetMapping("/locale/{id}")
	Mono<ResponseEntity<String>> locale(Locale locale) {
		return answer(locale);
	}

	@GetMapping("/including/{id}")
	Mono<ResponseEntity<String>> including(Request request) {
		StringBuilder page = new StringBuilder("in ");
		return request.lookUp("/locale/part").flatMap((part) -> part.run((brigade) -> {
			page.append(new String(brigade.flatten(), StandardCharsets.UTF_8));
			brigade.clear();
			return Mono.empty();
		})).map((status) -> ResponseEntity.ok().cacheControl(MINUTE).body(page.toString()));
	}

	@CrossOrigin("https://good.test")
	@GetMapping("/cors/{id}")
	Mono<ResponseEntity<String>> cors() {
		return answer("cors");
	}

	@GetMapping("/mapped-cors/{id}")
	Mono<ResponseEntity<String>> mappedCors() {
		return answer("cors");
	}

	@GetMapping("/condition/{id}")
	Mono<ResponseEntity<String>> page() {
		return answer("page");
	}

	@GetMapping(path = "/condition/{id}", headers = "HX-Request")
	Mono<ResponseEntity<String>> fragment() {
		return answer("fragment");
	}

	@GetMapping(path = "/produces/{id}", produces = "text/html")
	ResponseEntity<Void> forBrowsers() {
		this.calls.incrementAndGet();
		return ResponseEntity.status(302).cacheControl(MINUTE).header("Location", "/login").build();
	}

	@GetMapping(path = "/produces/{id}", produces = "text/csv")
	Mono<ResponseEntity<String>> csv() {
		return answer("csv");
	}

	@GetMapping({ "/key/{id}", "/hidden-key/{id}" })
	Mono<ResponseEntity<String>> key(ServerWebExchange exchange) {
		return answer(List.of("X-API-Key", "X-Auth-Token", "X-Customer", "X-Badge")
			.stream()
			.flatMap((name) -> exchange.getRequest().getHeaders().getOrEmpty(name).stream())
			.findFirst()
			.orElse("null"));
	}

}
