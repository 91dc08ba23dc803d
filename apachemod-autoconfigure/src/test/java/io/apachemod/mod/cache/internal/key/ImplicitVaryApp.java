package io.apachemod.mod.cache.internal.key;

import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;

import org.thymeleaf.spring6.SpringWebFluxTemplateEngine;
import org.thymeleaf.spring6.view.reactive.ThymeleafReactiveViewResolver;
import org.thymeleaf.templateresolver.StringTemplateResolver;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.context.annotation.Bean;
import org.springframework.context.i18n.LocaleContext;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.context.i18n.SimpleLocaleContext;
import org.springframework.http.CacheControl;
import org.springframework.http.HttpCookie;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.CrossOrigin;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.reactive.config.ApiVersionConfigurer;
import org.springframework.web.reactive.config.CorsRegistry;
import org.springframework.web.reactive.config.WebFluxConfigurer;
import org.springframework.web.reactive.function.server.HandlerFunction;
import org.springframework.web.reactive.function.server.RequestPredicates;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.i18n.AcceptHeaderLocaleContextResolver;
import org.springframework.web.server.i18n.LocaleContextResolver;

import io.apachemod.request.Request;
import io.apachemod.testing.TestClock;

/**
 * Lets Spring choose its responses in many ways, and sends no {@code Vary} for any. All
 * variants of a URL have one entity tag, as where that is a row's version.
 */
@Controller
class ImplicitVaryApp implements WebFluxConfigurer {

	private static final CacheControl MINUTE = CacheControl.maxAge(Duration.ofMinutes(1));

	final TestClock clock = new TestClock();

	final AtomicInteger calls = new AtomicInteger();

	final AtomicInteger arrivals = new AtomicInteger();

	final AtomicReference<Mono<Void>> gate = new AtomicReference<>(Mono.empty());

	@Bean
	Clock clock() {
		return this.clock;
	}

	@Override
	public void configureApiVersioning(ApiVersionConfigurer versions) {
		versions.useRequestHeader("API-Version")
			.useQueryParam("version")
			.useMediaTypeParameter(MediaType.APPLICATION_JSON, "v")
			.useVersionResolver((exchange) -> cookie(exchange, "version"), (exchange) -> exchange.getAttribute("plan"))
			.setDefaultVersion("1");
	}

	private static String cookie(ServerWebExchange exchange, String name) {
		HttpCookie cookie = exchange.getRequest().getCookies().getFirst(name);
		return (cookie != null) ? cookie.getValue() : null;
	}

	@Override
	public void addCorsMappings(CorsRegistry cors) {
		cors.addMapping("/mapped-cors/**").allowedOrigins("https://good.test");
	}

	@Bean
	LocaleContextResolver localeContextResolver() {
		AcceptHeaderLocaleContextResolver resolver = new AcceptHeaderLocaleContextResolver() {
			@Override
			public LocaleContext resolveLocaleContext(ServerWebExchange exchange) {
				String language = cookie(exchange, "lang");
				return (language != null) ? new SimpleLocaleContext(Locale.forLanguageTag(language))
						: super.resolveLocaleContext(exchange);
			}
		};
		resolver.setDefaultLocale(Locale.ITALIAN);
		return resolver;
	}

	@Bean
	ThymeleafReactiveViewResolver views() {
		SpringWebFluxTemplateEngine engine = new SpringWebFluxTemplateEngine();
		engine.setTemplateResolver(new StringTemplateResolver());
		ThymeleafReactiveViewResolver views = new ThymeleafReactiveViewResolver();
		views.setTemplateEngine(engine);
		return views;
	}

	@Bean
	WebFilter preparation() {
		return (exchange, chain) -> {
			this.arrivals.incrementAndGet();
			exchange.getRequest()
				.getHeaders()
				.getOrEmpty("X-Plan")
				.forEach((plan) -> exchange.getAttributes().put("plan", plan));
			String path = exchange.getRequest().getPath().value();
			if (path.startsWith("/handed")) {
				return chain.filter(exchange)
					.contextWrite((context) -> context.put(Locale.class, exchange.getLocaleContext().getLocale()));
			}
			if (path.startsWith("/hidden-key")) {
				String key = String.valueOf(exchange.getRequest().getHeaders().getFirst("X-API-Key"));
				return chain.filter(exchange.mutate()
					.request((request) -> request.header("X-Customer", key).headers((all) -> all.remove("X-API-Key")))
					.build());
			}
			if (!path.startsWith("/held")) {
				return chain.filter(exchange);
			}
			return Mono.create((sink) -> {
				LocaleContextHolder
					.setLocale(Locale.forLanguageTag(exchange.getRequest().getHeaders().getFirst("X-Lang")));
				try {
					chain.filter(exchange)
						.contextWrite((context) -> context.put(Locale.class, LocaleContextHolder.getLocale()))
						.subscribe(null, sink::error, sink::success);
				}
				finally {
					LocaleContextHolder.resetLocaleContext();
				}
			});
		};
	}

	private Mono<ResponseEntity<String>> answer(Object body) {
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

	@GetMapping({ "/handed/{id}", "/held/{id}" })
	Mono<ResponseEntity<String>> handed() {
		return Mono.deferContextual((context) -> answer(context.get(Locale.class)));
	}

	@GetMapping("/view/{id}")
	String view(ServerWebExchange exchange) {
		this.calls.incrementAndGet();
		exchange.getResponse().getHeaders().setCacheControl(MINUTE);
		return exchange.checkNotModified("7") ? null : "[[${#locale}]]";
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

	@GetMapping("/late/{id}")
	ResponseEntity<Flux<String>> late(ServerWebExchange exchange) {
		this.calls.incrementAndGet();
		return ResponseEntity.ok()
			.cacheControl(MINUTE)
			.contentType(MediaType.TEXT_PLAIN)
			.body(Flux.just("in", " ")
				.concatWith(Mono.fromSupplier(() -> "" + exchange.getLocaleContext().getLocale())));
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

	@Bean
	RouterFunction<ServerResponse> routes() {
		return RouterFunctions.route()
			.GET("/route/{id}", RequestPredicates.headers((all) -> "1".equals(all.firstHeader("X-Beta"))), text("beta"))
			.GET("/route/{id}", RequestPredicates.accept(MediaType.TEXT_HTML), text("html"))
			.GET("/route/{id}", text("other"))
			.GET("/by-address/{id}", (request) -> request.remoteAddress().isPresent(), text("near"))
			.GET("/by-all-headers/{id}", (request) -> request.headers().asHttpHeaders().size() > 0, text("some"))
			.build();
	}

	private HandlerFunction<ServerResponse> text(String text) {
		return (request) -> {
			this.calls.incrementAndGet();
			return ServerResponse.ok().cacheControl(MINUTE).eTag("7").contentType(MediaType.TEXT_PLAIN).bodyValue(text);
		};
	}

}
