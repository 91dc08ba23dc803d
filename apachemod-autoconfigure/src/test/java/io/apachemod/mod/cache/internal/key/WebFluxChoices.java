package io.apachemod.mod.cache.internal.key;

import java.util.Locale;

import org.thymeleaf.spring6.SpringWebFluxTemplateEngine;
import org.thymeleaf.spring6.view.reactive.ThymeleafReactiveViewResolver;
import org.thymeleaf.templateresolver.StringTemplateResolver;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.i18n.LocaleContext;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.context.i18n.SimpleLocaleContext;
import org.springframework.http.HttpCookie;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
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

/** The part of {@link ImplicitVaryApp} that is written for WebFlux. */
@Controller
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
class WebFluxChoices implements WebFluxConfigurer {

	private final ImplicitVaryApp app;

	WebFluxChoices(ImplicitVaryApp app) {
		this.app = app;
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
			this.app.arrivals.incrementAndGet();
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

	@GetMapping({ "/handed/{id}", "/held/{id}" })
	Mono<ResponseEntity<String>> handed() {
		return Mono.deferContextual((context) -> this.app.answer(context.get(Locale.class)));
	}

	@GetMapping("/view/{id}")
	String view(ServerWebExchange exchange) {
		this.app.calls.incrementAndGet();
		exchange.getResponse().getHeaders().setCacheControl(ImplicitVaryApp.MINUTE);
		return exchange.checkNotModified("7") ? null : "[[${#locale}]]";
	}

	@GetMapping("/late/{id}")
	ResponseEntity<Flux<String>> late(ServerWebExchange exchange) {
		this.app.calls.incrementAndGet();
		return ResponseEntity.ok()
			.cacheControl(ImplicitVaryApp.MINUTE)
			.contentType(MediaType.TEXT_PLAIN)
			.body(Flux.just("in", " ")
				.concatWith(Mono.fromSupplier(() -> "" + exchange.getLocaleContext().getLocale())));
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
			this.app.calls.incrementAndGet();
			return ServerResponse.ok()
				.cacheControl(ImplicitVaryApp.MINUTE)
				.eTag("7")
				.contentType(MediaType.TEXT_PLAIN)
				.bodyValue(text);
		};
	}

}
