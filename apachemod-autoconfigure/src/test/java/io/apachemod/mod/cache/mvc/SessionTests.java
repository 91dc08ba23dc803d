package io.apachemod.mod.cache.mvc;

import java.io.IOException;
import java.security.Principal;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

import jakarta.servlet.Filter;
import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;
import org.springframework.http.ResponseEntity;
import org.springframework.mock.web.MockHttpSession;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configuration.WebSecurityCustomizer;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.csrf.CookieCsrfTokenRepository;
import org.springframework.security.web.csrf.CsrfToken;
import org.springframework.security.web.firewall.StrictHttpFirewall;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.servlet.View;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;
import org.springframework.web.util.WebUtils;

import io.apachemod.mod.cache.Origin;
import io.apachemod.request.Request;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** No user's page reaches another, even where cookies are stored. */
@OnlyOn(stacks = { WebStack.TOMCAT, WebStack.JETTY }, because = Pages.SERVLETS)
class SessionTests {

	private static final String PUBLIC = "public, max-age=60";

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			spring.autoconfigure.exclude: ""
			server.servlet.session.tracking-modes: [cookie, url]
			apachemod.cache: { enable: [mem /], store-cookies: true, ignore-url-session-identifiers: [jsessionid] }
			""", Pages.class, App.class, Filters.class);

	private final TestServer server = servers.plain();

	private final Pages pages = this.server.bean(Pages.class);

	@ParameterizedTest
	@ValueSource(strings = { "", "/own" })
	void sessionMakesAUser(String store) {
		String me = store + Pages.path("me");
		String ann = Pages.cookie(this.server.get(store + "/login/ann"));
		assertThat(Origin.status(this.server.get(me, ann))).endsWith("detail=user");
		assertThat(Stream.of(null, ann, null).map((cookie) -> this.server.get(me, Pages.lines(cookie)).text()))
			.containsExactly("nobody", "ann", "nobody");
		assertThat(Origin.status(this.server.get(me, ann.replace("=", "=x")))).as("a session that is gone")
			.startsWith("hit");
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "/own" })
	void userStillSharesWhatIsPublic(String store) {
		String path = store + Pages.path("public");
		this.server.get(path, Pages.cookie(this.server.get(store + "/login/ann")));
		assertThat(Origin.status(this.server.get(path))).startsWith("hit");
	}

	@Test
	void sessionInTheUrlMakesAUserWhoseLinksAreNotShared() {
		String id = ";jsessionid=" + Pages.cookie(this.server.get("/bare/login/ann")).split("=", 2)[1];
		String me = "/bare" + Pages.path("me");
		assertThat(Stream.of(id, "", id).map((suffix) -> this.server.get(me + suffix).text())).containsExactly("ann",
				"nobody", "ann");
		String links = "/bare" + Pages.path("links");
		assertThat(this.server.get(links + id).text()).isEqualTo("/next" + id);
		assertThat(this.server.get(links).text()).isEqualTo("/next");
	}

	@ParameterizedTest
	@ValueSource(strings = { "container", "context", "bare/container" })
	void principalMakesAUser(String kind) {
		String me = "/" + kind + Pages.path("me");
		assertThat(Stream.of("X-Name: ann", null, "X-Name: bob", null)
			.map((name) -> this.server.get(me, Pages.lines(name)).text()))
			.containsExactly("ann", "nobody", "bob", "nobody");
	}

	@ParameterizedTest
	@ValueSource(strings = { "handler", "view", "form", "before", "after", "subrequest", "forward", "callable",
			"own/handler", "own/view", "own/before", "own/after", "own/subrequest", "own/callable" })
	void responseThatStartsASessionIsNotShared(String kind) {
		String path = Pages.path(kind);
		Reply first = this.server.get(path);
		Reply second = this.server.get(path);
		assertThat(List.of(first, second)).allSatisfy((reply) -> {
			assertThat(reply.status()).isEqualTo(200);
			assertThat(Origin.status(reply)).isEqualTo("fwd=uri-miss; detail=session");
		});
		if (!kind.equals("own/subrequest")) {
			assertThat(Pages.cookie(second)).isNotEqualTo(Pages.cookie(first));
		}
	}

	@Test
	void norIsOneThatStartsItAfterItsHeaders() {
		String path = Pages.path("own/late");
		assertThat(this.server.get(path).text()).isNotEqualTo(this.server.get(path).text());
	}

	@Test
	void norOneThatGivesItANewId() {
		String path = Pages.path("renew");
		this.server.get(path, Pages.cookie(this.server.get("/login/ann")));
		assertThat(this.server.get(path, "Cache-Control: only-if-cached").status()).isEqualTo(504);
	}

	@Test
	void revalidationThatStartsASessionDoesNotPutItsCookieInTheEntry() {
		String path = Pages.path("tagged");
		this.server.get(path);
		this.pages.clock.advanceSeconds(61);
		assertThat(this.server.get(path).header("Set-Cookie")).isNotNull();
		assertThat(this.server.get(path).header("Set-Cookie")).isNull();
	}

	@ParameterizedTest
	@ValueSource(strings = { "stateless/form", "stateless/token", "stateless/routed-token", "stateless/nonce" })
	void pageWithATokenOrANonceIsNotShared(String kind) {
		String path = Pages.path(kind);
		Reply first = this.server.get(path, "Cookie: XSRF-TOKEN=anns");
		assertThat(Origin.status(first)).endsWith("detail=session");
		assertThat(this.server.get(path, "Cookie: XSRF-TOKEN=bobs").text()).isNotEqualTo(first.text());
	}

	@ParameterizedTest
	@ValueSource(strings = { "stateless/plain-view", "stateless/including", "stateless/route" })
	void pageWithNeitherIs(String kind) {
		String path = Pages.path(kind);
		this.server.get(path, "Cookie: XSRF-TOKEN=anns");
		assertThat(Origin.status(this.server.get(path))).startsWith("hit");
	}

	@Test
	void flashMessageIsNotShared() {
		String id = Pages.path("flashed").substring("/flashed/".length());
		String ann = Pages.cookie(this.server.get("/flash/" + id));
		assertThat(this.server.get("/flashed/" + id, ann).text()).isEqualTo("Saved");
		assertThat(this.server.get("/flashed/" + id).text()).isEmpty();
	}

	@Test
	void userWhomOnlyASubrequestKnowsIsNotShared() {
		String path = Pages.path("bare/portal");
		assertThat(this.server.get(path, "X-Name: ann").text()).isEqualTo("ann");
		assertThat(this.server.get(path).text()).isEqualTo("nobody");
	}

	@Test
	void securitysHeadersAreEachRequestsOwn() {
		for (String kind : List.of("stateless/public", "stateless/plain-view", "stateless/streamed")) {
			String path = Pages.path(kind);
			Reply miss = this.server.get(path, "X-Mark: 1");
			Reply hit = this.server.get(path);
			assertThat(Origin.status(hit)).as(kind).startsWith("hit");
			assertThat(Stream.of(miss, hit).map((reply) -> reply.header("X-Marked"))).containsExactly("1", null);
			assertThat(hit.header("X-Frame-Options")).isEqualTo("DENY");
			assertThat(hit.header("Cache-Control")).isEqualTo(PUBLIC);
			assertThat(hit.header("Content-Security-Policy")).startsWith("script-src 'nonce-")
				.isNotEqualTo(miss.header("Content-Security-Policy"));
		}
	}

	@Test
	void onlyTheHandlersCookieHeaderIsStored() {
		String path = Pages.path("cookies");
		assertThat(this.server.get(path).headers().get("Set-Cookie")).containsExactlyInAnyOrder("header=1", "added=1");
		assertThat(this.server.get(path).headers().get("Set-Cookie")).containsExactly("header=1");
	}

	@Controller
	@RequestMapping({ "", "/own", "/bare", "/stateless", "/container", "/context", "/bare/container" })
	static class App {

		private final Pages pages;

		App(Pages pages) {
			this.pages = pages;
		}

		private ResponseEntity<String> answer(String directives, String body) {
			return ResponseEntity.ok().header("Cache-Control", directives).body(body);
		}

		@GetMapping("/login/{name}")
		ResponseEntity<String> login(@PathVariable String name, HttpSession session) {
			session.setAttribute("user", name);
			return answer(PUBLIC, name);
		}

		@GetMapping("/me/*")
		ResponseEntity<String> me(HttpServletRequest request) {
			Principal principal = (SecurityContextHolder.getContext()
				.getAuthentication() instanceof TestingAuthenticationToken token) ? token : request.getUserPrincipal();
			return answer("max-age=60", (principal != null) ? principal.getName()
					: Objects.toString(WebUtils.getSessionAttribute(request, "user"), "nobody"));
		}

		@GetMapping({ "/public/*", "/before/*" })
		ResponseEntity<String> forAll() {
			return answer(PUBLIC, "all");
		}

		/** A container starts no session once the response is committed. */
		@GetMapping("/after/*")
		void uncommitted(HttpServletResponse response) throws IOException {
			this.pages.fresh(response, PUBLIC);
			response.getWriter().print("all");
		}

		@GetMapping("/links/*")
		ResponseEntity<String> links(HttpServletResponse response) {
			return answer(PUBLIC, response.encodeURL("/next"));
		}

		@GetMapping("/handler/*")
		ResponseEntity<String> handler(HttpSession session) {
			return answer(PUBLIC, session.getId());
		}

		@GetMapping("/callable/*")
		Callable<ResponseEntity<String>> callable(HttpServletRequest request) {
			return () -> handler(request.getSession());
		}

		@GetMapping("/view/*")
		View view() {
			return (model, request, response) -> {
				this.pages.fresh(response, PUBLIC);
				response.getWriter().print("begun ");
				response.getWriter().print(request.getSession().getId());
			};
		}

		@GetMapping("/late/*")
		void late(HttpServletRequest request, HttpServletResponse response) throws IOException {
			this.pages.fresh(response, PUBLIC);
			response.flushBuffer();
			response.getWriter().print(request.getSession().getId());
		}

		@GetMapping("/streamed/*")
		void streamed(HttpServletResponse response) throws IOException {
			this.pages.fresh(response, PUBLIC);
			response.getWriter().print(Bodies.text(100_000));
			response.flushBuffer();
		}

		@GetMapping("/forward/*")
		String forward() {
			return "forward:/handler/1";
		}

		@GetMapping("/subrequest/*")
		ResponseEntity<String> subrequest(Request request) {
			return answer(PUBLIC, Pages.part(request, request.path().replace("subrequest", "handler")));
		}

		@GetMapping("/portal/*")
		ResponseEntity<String> portal(Request request) {
			return answer("max-age=60", Pages.part(request, "/container/me/1"));
		}

		@GetMapping("/renew/*")
		ResponseEntity<String> renew(HttpServletRequest request) {
			return answer(PUBLIC, request.changeSessionId());
		}

		@GetMapping("/tagged/*")
		ResponseEntity<String> tagged(HttpServletRequest request) {
			if (request.getHeader("If-None-Match") != null) {
				request.getSession();
			}
			return ResponseEntity.ok().header("Cache-Control", PUBLIC).eTag("1").body("tagged");
		}

		@GetMapping("/form/*")
		String form(HttpServletResponse response) {
			this.pages.fresh(response, PUBLIC);
			return "<form th:action=\"@{/send}\" method=\"post\"></form>";
		}

		@GetMapping("/nonce/*")
		String nonce(HttpServletResponse response) {
			this.pages.fresh(response, PUBLIC);
			return "[[${_csp.nonce}]]";
		}

		@GetMapping("/token/*")
		ResponseEntity<String> token(CsrfToken token) {
			return answer(PUBLIC, token.getToken());
		}

		@GetMapping("/plain-view/*")
		String plainView(HttpServletResponse response) {
			this.pages.fresh(response, PUBLIC);
			return "<form th:action=\"@{/search}\" method=\"get\">[[${title}]]</form>";
		}

		@GetMapping("/including/*")
		void including(HttpServletRequest request, HttpServletResponse response) throws Exception {
			this.pages.fresh(response, PUBLIC);
			request.getRequestDispatcher("/public/1").include(request, response);
		}

		@GetMapping("/flash/{id}")
		String flash(@PathVariable String id, RedirectAttributes attributes) {
			attributes.addFlashAttribute("message", "Saved");
			return "redirect:/flashed/" + id;
		}

		@GetMapping("/flashed/*")
		String flashed(HttpServletResponse response) {
			this.pages.fresh(response, PUBLIC);
			return "[[${message}]]";
		}

		@GetMapping("/cookies/*")
		ResponseEntity<String> cookies(HttpServletResponse response) {
			response.addHeader("Set-Cookie", "header=1");
			response.addCookie(new Cookie("added", "1"));
			return forAll();
		}

		@Bean
		RouterFunction<ServerResponse> routes() {
			return RouterFunctions.route()
				.path("/stateless",
						(nested) -> nested
							.GET("/route/{id}",
									(request) -> ServerResponse.ok().header("Cache-Control", PUBLIC).body("routed"))
							.GET("/routed-token/{id}",
									(request) -> ServerResponse.ok()
										.header("Cache-Control", PUBLIC)
										.body(((CsrfToken) request.attribute("_csrf").orElseThrow()).getToken())))
				.build();
		}

	}

	/**
	 * Below /bare there is no Spring Security, whose firewall refuses an id in the URL.
	 */
	static class Filters {

		private final Map<String, HttpSession> sessions = new ConcurrentHashMap<>();

		@Bean
		WebSecurityCustomizer bare() {
			StrictHttpFirewall firewall = new StrictHttpFirewall();
			firewall.setAllowSemicolon(true);
			return (web) -> web.httpFirewall(firewall).ignoring().requestMatchers("/bare/**");
		}

		@Bean
		@Order(1)
		SecurityFilterChain stateless(HttpSecurity http) {
			return http.securityMatcher("/stateless/**")
				.csrf((csrf) -> csrf.csrfTokenRepository(new CookieCsrfTokenRepository()))
				.headers((headers) -> headers
					.contentSecurityPolicy((policy) -> policy.policyDirectives("script-src 'nonce-{nonce}'"))
					.addHeaderWriter((request, response) -> {
						if (request.getHeader("X-Mark") != null) {
							response.setHeader("X-Marked", request.getHeader("X-Mark"));
						}
					}))
				.build();
		}

		@Bean
		@Order(2)
		SecurityFilterChain withNoServletApi(HttpSecurity http) {
			return http.securityMatcher("/context/**").servletApi((api) -> api.disable()).build();
		}

		@Bean
		@Order(3)
		SecurityFilterChain others(HttpSecurity http) {
			return http.build();
		}

		@Bean
		Filter users() {
			return (sent, response, chain) -> {
				HttpServletRequest request = (HttpServletRequest) sent;
				String path = request.getRequestURI();
				String name = request.getHeader("X-Name");
				if (path.contains("/before/")) {
					request.getSession();
				}
				if (name != null && path.contains("/context/")) {
					SecurityContextHolder.getContext()
						.setAuthentication(new TestingAuthenticationToken(name, "", "USER"));
				}
				chain.doFilter((name == null || !path.contains("/container/")) ? request
						: new HttpServletRequestWrapper(request) {
							@Override
							public Principal getUserPrincipal() {
								return () -> name;
							}
						}, response);
				if (path.contains("/after/")) {
					request.getSession();
				}
			};
		}

		/** Keeps sessions apart from the container, as Spring Session does. */
		@Bean
		FilterRegistrationBean<Filter> ownSessions() {
			FilterRegistrationBean<Filter> registration = new FilterRegistrationBean<>(
					(request, response, chain) -> chain.doFilter(
							new OwnSession((HttpServletRequest) request, (HttpServletResponse) response), response));
			registration.addUrlPatterns("/own/*");
			registration.setOrder(Integer.MIN_VALUE + 50);
			return registration;
		}

		private final class OwnSession extends HttpServletRequestWrapper {

			private final HttpServletResponse response;

			private HttpSession session;

			OwnSession(HttpServletRequest request, HttpServletResponse response) {
				super(request);
				this.response = response;
				Cookie cookie = WebUtils.getCookie(request, "SESSION");
				this.session = (cookie != null) ? Filters.this.sessions.get(cookie.getValue()) : null;
			}

			@Override
			public String getRequestedSessionId() {
				Cookie cookie = WebUtils.getCookie(this, "SESSION");
				return (cookie != null) ? cookie.getValue() : null;
			}

			@Override
			public HttpSession getSession() {
				return getSession(true);
			}

			@Override
			public HttpSession getSession(boolean create) {
				if (this.session == null && create) {
					this.session = new MockHttpSession(null, UUID.randomUUID().toString());
					Filters.this.sessions.put(this.session.getId(), this.session);
					this.response.addHeader("Set-Cookie", "SESSION=" + this.session.getId());
				}
				return this.session;
			}

		}

	}

}
