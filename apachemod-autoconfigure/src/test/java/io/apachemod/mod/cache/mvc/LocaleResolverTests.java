package io.apachemod.mod.cache.mvc;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.TimeZone;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.annotation.Bean;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.servlet.LocaleResolver;
import org.springframework.web.servlet.config.annotation.InterceptorRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;
import org.springframework.web.servlet.i18n.AcceptHeaderLocaleResolver;
import org.springframework.web.servlet.i18n.CookieLocaleResolver;
import org.springframework.web.servlet.i18n.FixedLocaleResolver;
import org.springframework.web.servlet.i18n.LocaleChangeInterceptor;
import org.springframework.web.servlet.i18n.SessionLocaleResolver;

import io.apachemod.mod.cache.Origin;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** A page is kept by its locale, whichever resolver finds that. */
@OnlyOn(stacks = { WebStack.TOMCAT, WebStack.JETTY }, because = Pages.SERVLETS)
class LocaleResolverTests {

	private static final ThreadLocal<String> LANGUAGE = new ThreadLocal<>();

	private static TestServer start(String resolver) {
		return TestServer.start("{ resolver: " + resolver + ", apachemod.cache.enable: [mem /] }", Pages.class,
				App.class);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			header  | Accept-Language: de | Accept-Language: fr | true
			cookie  | Cookie: lang=de     | Cookie: lang=fr     | true
			session | Accept-Language: de | Accept-Language: fr | true
			thread  | X-Lang: de          | X-Lang: fr          | false
			""")
	void eachLocaleHasItsEntry(String resolver, String german, String french, boolean useIsSeen) {
		try (TestServer server = start(resolver)) {
			Pages pages = server.bean(Pages.class);
			for (String kind : List.of("argument", "holder", "view", "callable")) {
				String path = Pages.path(kind);
				pages.calls.set(0);
				assertThat(Stream.of(german, french, german, french).map((header) -> server.get(path, header).text()))
					.as(kind)
					.containsExactly("de", "fr", "de", "fr");
				assertThat(pages.calls).as(kind).hasValue(2);
			}
			server.get("/none/1", german);
			assertThat(Origin.status(server.get("/none/1", french))).startsWith(useIsSeen ? "hit" : "fwd");
		}
	}

	@Test
	void localeOfASessionCounts() {
		try (TestServer server = start("session")) {
			String german = Pages.cookie(server.get("/none/1?locale=de"));
			String french = Pages.cookie(server.get("/none/1?locale=fr"));
			assertThat(Stream.of(german, french, german, "Accept-Language: it", "Accept-Language: fr")
				.map((header) -> server.get("/view/1", header).text())).containsExactly("de", "fr", "de", "it", "fr");
			assertThat(server.bean(Pages.class).calls).hasValue(2 + 3);
		}
	}

	@Test
	void timeZoneCountsAndABadCookieIsNoHit() {
		try (TestServer server = start("cookie")) {
			assertThat(Stream.of("UTC", "CET", "UTC")
				.map((zone) -> server.get("/zone/1", "Cookie: lang=de/" + zone).text()))
				.containsExactly("UTC", "CET", "UTC");
			assertThat(server.bean(Pages.class).calls).hasValue(2);
			assertThat(server.get("/zone/1", "Cookie: lang=de/Nowhere").status()).isEqualTo(500);
		}
	}

	@Test
	void fixedLocaleLeavesOneEntry() {
		try (TestServer server = start("fixed")) {
			server.get("/view/1", "Accept-Language: de");
			assertThat(Origin.status(server.get("/view/1", "Accept-Language: fr"))).startsWith("hit");
		}
	}

	@Test
	void askingTheResolverStartsNoSession() {
		try (TestServer server = start("greedy")) {
			assertThat(server.get("/none/1").header("Set-Cookie")).isNull();
		}
	}

	@Controller
	static class App implements WebMvcConfigurer {

		private final Pages pages;

		App(Pages pages) {
			this.pages = pages;
		}

		@Bean
		LocaleResolver localeResolver(@Value("${resolver}") String kind) {
			return switch (kind) {
				case "header" -> new AcceptHeaderLocaleResolver();
				case "cookie" -> new CookieLocaleResolver("lang");
				case "session" -> new SessionLocaleResolver();
				case "fixed" -> new FixedLocaleResolver(Locale.ITALIAN);
				default -> new AcceptHeaderLocaleResolver() {
					@Override
					public Locale resolveLocale(HttpServletRequest request) {
						return Locale.forLanguageTag(kind.equals("greedy")
								? Objects.toString(request.getSession().getAttribute("lang"), "en")
								: Objects.requireNonNullElseGet(LANGUAGE.get(), () -> request.getHeader("X-Lang")));
					}
				};
			};
		}

		@Bean
		Filter language() {
			return (request, response, chain) -> {
				LANGUAGE.set(((HttpServletRequest) request).getHeader("X-Lang"));
				try {
					chain.doFilter(request, response);
				}
				finally {
					LANGUAGE.remove();
				}
			};
		}

		@Override
		public void addInterceptors(InterceptorRegistry interceptors) {
			interceptors.addInterceptor(new LocaleChangeInterceptor());
		}

		private ResponseEntity<String> answer(Object body) {
			this.pages.calls.incrementAndGet();
			return ResponseEntity.ok().header("Cache-Control", "public, max-age=60").body(body.toString());
		}

		@GetMapping("/none/*")
		ResponseEntity<String> none() {
			return answer("none");
		}

		@GetMapping("/argument/*")
		ResponseEntity<String> argument(Locale locale) {
			return answer(locale);
		}

		@GetMapping("/holder/*")
		ResponseEntity<String> holder() {
			return answer(LocaleContextHolder.getLocale());
		}

		@GetMapping("/callable/*")
		Callable<ResponseEntity<String>> callable() {
			return this::holder;
		}

		@GetMapping("/zone/*")
		ResponseEntity<String> zone(TimeZone zone) {
			return answer(zone.getID());
		}

		@GetMapping("/view/*")
		String view(HttpServletResponse response) {
			this.pages.fresh(response, "public, max-age=60");
			return "[[${#locale}]]";
		}

	}

}
