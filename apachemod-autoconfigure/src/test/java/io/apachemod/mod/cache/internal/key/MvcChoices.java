package io.apachemod.mod.cache.internal.key;

import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.Enumeration;
import java.util.Locale;

import jakarta.servlet.Filter;
import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import org.thymeleaf.spring6.SpringTemplateEngine;
import org.thymeleaf.spring6.view.ThymeleafViewResolver;
import org.thymeleaf.templateresolver.StringTemplateResolver;
import reactor.core.publisher.Mono;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestAttribute;
import org.springframework.web.context.request.WebRequest;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.LocaleResolver;
import org.springframework.web.servlet.config.annotation.ApiVersionConfigurer;
import org.springframework.web.servlet.config.annotation.CorsRegistry;
import org.springframework.web.servlet.config.annotation.InterceptorRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;
import org.springframework.web.servlet.function.HandlerFunction;
import org.springframework.web.servlet.function.RequestPredicates;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;
import org.springframework.web.servlet.i18n.CookieLocaleResolver;
import org.springframework.web.servlet.mvc.method.annotation.StreamingResponseBody;
import org.springframework.web.util.WebUtils;

/** The part of {@link ImplicitVaryApp} that is written for Spring MVC. */
@Controller
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
class MvcChoices implements WebMvcConfigurer {

	private final ImplicitVaryApp app;

	MvcChoices(ImplicitVaryApp app) {
		this.app = app;
	}

	@Override
	public void configureApiVersioning(ApiVersionConfigurer versions) {
		versions.useRequestHeader("API-Version")
			.useQueryParam("version")
			.useMediaTypeParameter(MediaType.APPLICATION_JSON, "v")
			.useVersionResolver(MvcChoices::versionCookie, (request) -> (String) request.getAttribute("plan"))
			.setDefaultVersion("1");
	}

	private static String versionCookie(HttpServletRequest request) {
		Cookie cookie = request.getRequestURI().startsWith("/versioned") ? WebUtils.getCookie(request, "version")
				: null;
		return (cookie != null) ? cookie.getValue() : null;
	}

	@Override
	public void addCorsMappings(CorsRegistry cors) {
		cors.addMapping("/mapped-cors/**").allowedOrigins("https://good.test");
	}

	@Override
	public void addInterceptors(InterceptorRegistry interceptors) {
		interceptors.addInterceptor(new HandlerInterceptor() {
			@Override
			public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
				LocaleContextHolder.setLocale(Locale.forLanguageTag(request.getHeader("X-Lang")));
				return true;
			}
		}).addPathPatterns("/held/*");
	}

	@Bean
	LocaleResolver localeResolver() {
		CookieLocaleResolver resolver = new CookieLocaleResolver("lang");
		resolver.setDefaultLocaleFunction(
				(request) -> (request.getHeader("Accept-Language") != null) ? request.getLocale() : Locale.ITALIAN);
		return resolver;
	}

	@Bean
	ThymeleafViewResolver views() {
		SpringTemplateEngine engine = new SpringTemplateEngine();
		engine.setTemplateResolver(new StringTemplateResolver());
		ThymeleafViewResolver views = new ThymeleafViewResolver();
		views.setTemplateEngine(engine);
		views.setOrder(0);
		return views;
	}

	@Bean
	Filter preparation() {
		return (sent, response, chain) -> {
			HttpServletRequest request = (HttpServletRequest) sent;
			this.app.arrivals.incrementAndGet();
			request.setAttribute("plan", request.getHeader("X-Plan"));
			request.setAttribute("locale", request.getLocale());
			chain.doFilter(request.getRequestURI().startsWith("/hidden-key") ? new HiddenKey(request) : request,
					response);
		};
	}

	@GetMapping("/handed/{id}")
	Mono<ResponseEntity<String>> handed(@RequestAttribute("locale") Object locale) {
		return this.app.answer(locale);
	}

	@GetMapping("/held/{id}")
	Mono<ResponseEntity<String>> held() {
		return this.app.answer(LocaleContextHolder.getLocale());
	}

	@GetMapping("/view/{id}")
	String view(WebRequest request, HttpServletResponse response) {
		this.app.calls.incrementAndGet();
		response.setHeader("Cache-Control", "max-age=60");
		return request.checkNotModified("7") ? null : "[[${#locale}]]";
	}

	@GetMapping("/late/{id}")
	ResponseEntity<StreamingResponseBody> late() {
		this.app.calls.incrementAndGet();
		return ResponseEntity.ok()
			.cacheControl(ImplicitVaryApp.MINUTE)
			.contentType(MediaType.TEXT_PLAIN)
			.body((out) -> {
				out.write("in ".getBytes(StandardCharsets.UTF_8));
				out.flush();
				out.write(LocaleContextHolder.getLocale().toString().getBytes(StandardCharsets.UTF_8));
			});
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
				.body(text);
		};
	}

	/** Gives the key another name. */
	private static final class HiddenKey extends HttpServletRequestWrapper {

		private final HttpHeaders headers;

		HiddenKey(HttpServletRequest request) {
			super(request);
			this.headers = new HttpHeaders();
			Collections.list(request.getHeaderNames())
				.forEach((name) -> this.headers.put(name, Collections.list(request.getHeaders(name))));
			this.headers.set("X-Customer", String.valueOf(request.getHeader("X-API-Key")));
			this.headers.remove("X-API-Key");
		}

		@Override
		public String getHeader(String name) {
			return this.headers.getFirst(name);
		}

		@Override
		public Enumeration<String> getHeaders(String name) {
			return Collections.enumeration(this.headers.getOrEmpty(name));
		}

		@Override
		public Enumeration<String> getHeaderNames() {
			return Collections.enumeration(this.headers.headerNames());
		}

	}

}
