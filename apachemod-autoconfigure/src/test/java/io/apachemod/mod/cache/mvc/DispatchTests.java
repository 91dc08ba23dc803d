package io.apachemod.mod.cache.mvc;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

import jakarta.servlet.Filter;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.web.servlet.ServletRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestAttribute;
import org.springframework.web.bind.annotation.ResponseBody;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.config.annotation.ContentNegotiationConfigurer;
import org.springframework.web.servlet.config.annotation.InterceptorRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;
import org.springframework.web.util.WebUtils;

import io.apachemod.mod.cache.Origin;
import io.apachemod.request.Request;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** What only a servlet application chooses a response by. */
@OnlyOn(stacks = { WebStack.TOMCAT, WebStack.JETTY }, because = Pages.SERVLETS)
class DispatchTests {

	private static TestServer server;

	private static Pages pages;

	@BeforeAll
	static void start(@TempDir Path root) throws IOException {
		Files.setLastModifiedTime(Files.writeString(root.resolve("a.txt"), "file"), FileTime.fromMillis(9000));
		server = TestServer.start("""
				spring.web.resources.static-locations: 'file:%s/'
				server.servlet.context-path: /shop
				apachemod.cache.enable: [mem /]
				""".formatted(root), Pages.class, App.class);
		pages = server.bean(Pages.class);
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	@BeforeEach
	void forgetCalls() {
		pages.calls.set(0);
	}

	private static Reply get(String path, String headers) {
		return server.get("/shop" + path, Pages.lines(headers));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			forward    |                     | page | HX-Request: true    | fragment
			include    |                     | page | HX-Request: true    | fragment
			subrequest |                     | page | HX-Request: true    | fragment
			redispatch |                     | page | HX-Request: true    | fragment
			servlet/to |                     | page | HX-Request: true    | fragment
			servlet    | Accept-Language: de | de   | Accept-Language: fr | fr
			negotiated | X-Format: plain     | text | X-Format: html      | html
			tenant     | X-Tenant: a         | a    | X-Tenant: b         | b
			""")
	void eachGetsItsOwnEntry(String kind, String first, String firstText, String second, String secondText) {
		String path = Pages.path(kind);
		assertThat(Stream.of(first, second, first, second).map((headers) -> get(path, headers).text()))
			.containsExactly(firstText, secondText, firstText, secondText);
		assertThat(pages.calls).hasValue(2);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			header    | X-Pass: 1
			cookie    | Cookie: pass=1
			attribute | X-Ticket: 1
			bearer    | Authorization: Bearer good
			""")
	void hitDoesNotPassAnInterceptorThatWouldRefuse(String kind, String pass) {
		String path = Pages.path("guarded/" + kind);
		get(path, pass);
		assertThat(Origin.status(get(path, pass))).startsWith("hit");
		assertThat(get(path, null).status()).isEqualTo(403);
		assertThat(get(path, pass + "x").status()).isEqualTo(403);
	}

	@Test
	void norOneThatGoesByTheSession() {
		String path = Pages.path("guarded/session");
		Reply allowed = get(path, Pages.cookie(get("/login", null)));
		assertThat(List.of(allowed.status(), Origin.status(allowed))).containsExactly(200,
				"fwd=uri-miss; detail=unknown-choice");
		assertThat(get(path, null).status()).isEqualTo(403);
	}

	@Test
	void norOneThatGoesByTheAddress() {
		String path = Pages.path("guarded/address");
		get(path, "X-Address: 192.0.2.1");
		assertThat(Origin.status(get(path, "X-Address: 192.0.2.1"))).startsWith("hit");
		assertThat(get(path, "X-Address: 192.0.2.2").status()).isEqualTo(403);
	}

	@ParameterizedTest
	@ValueSource(strings = { "logged", "condition", "servlet" })
	void whatChoseNothingLeavesOneEntry(String kind) {
		String path = Pages.path(kind);
		get(path, "User-Agent: a & X-Address: 192.0.2.1 & Cookie: a=1");
		assertThat(Origin.status(get(path, "User-Agent: b & X-Address: 192.0.2.2"))).startsWith("hit");
	}

	@Test
	void resourceGetsAGuessUnlessCodeChoseIt() {
		get("/a.txt", "Accept-Language: de");
		assertThat(Origin.status(get("/a.txt", "Accept-Language: fr"))).startsWith("hit");
		assertThat(Stream.of("/to-file", "/servlet/file/1").map((path) -> Origin.status(get(path, null))))
			.containsOnly("fwd=uri-miss; detail=no-freshness");
	}

	@Controller
	static class App implements WebMvcConfigurer {

		private final Pages pages;

		App(Pages pages) {
			this.pages = pages;
		}

		private ResponseEntity<String> answer(String body) {
			this.pages.calls.incrementAndGet();
			return ResponseEntity.ok().header("Cache-Control", "public, max-age=60").body(body);
		}

		@GetMapping({ "/condition/*", "/guarded/**", "/logged/*" })
		ResponseEntity<String> page() {
			return answer("page");
		}

		@GetMapping(path = "/condition/*", headers = "HX-Request")
		ResponseEntity<String> fragment() {
			return answer("fragment");
		}

		@GetMapping("/forward/*")
		String forward() {
			return "forward:/condition/1";
		}

		@GetMapping("/to-file")
		String toFile() {
			return "forward:/a.txt";
		}

		@GetMapping("/include/*")
		void include(HttpServletRequest request, HttpServletResponse response) throws Exception {
			response.setHeader("Cache-Control", "max-age=60");
			request.getRequestDispatcher("/condition/1").include(request, response);
		}

		@GetMapping("/subrequest/*")
		ResponseEntity<String> subrequest(Request request) {
			return ResponseEntity.ok().header("Cache-Control", "max-age=60").body(Pages.part(request, "/condition/1"));
		}

		@GetMapping("/redispatch/*")
		void redispatch(HttpServletRequest request, HttpServletResponse response) {
			request.startAsync().dispatch("/condition/1");
		}

		@GetMapping(path = "/negotiated/*", produces = "text/plain")
		ResponseEntity<String> text() {
			return answer("text");
		}

		@GetMapping(path = "/negotiated/*", produces = "text/html")
		ResponseEntity<String> html() {
			return answer("html");
		}

		@GetMapping("/tenant/*")
		ResponseEntity<String> tenant(@RequestAttribute String tenant) {
			return answer(tenant);
		}

		@GetMapping("/login")
		@ResponseBody
		String login(HttpSession session) {
			session.setAttribute("pass", "1");
			return "in";
		}

		@Override
		public void configureContentNegotiation(ContentNegotiationConfigurer negotiation) {
			negotiation.strategies(List.of((request) -> List.of((request.getHeader("X-Format") != null)
					? new MediaType("text", request.getHeader("X-Format")) : MediaType.ALL)));
		}

		@Override
		public void addInterceptors(InterceptorRegistry interceptors) {
			interceptors.addInterceptor(new Guard()).addPathPatterns("/guarded/**");
			interceptors.addInterceptor(new HandlerInterceptor() {
				@Override
				public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
					request.setAttribute("tenant", request.getHeader("X-Tenant"));
					request.setAttribute("begun", System.nanoTime());
					return true;
				}

				@Override
				public void afterCompletion(HttpServletRequest request, HttpServletResponse response, Object handler,
						Exception ex) {
					request.setAttribute("log",
							request.getRemoteAddr() + request.getHeader("User-Agent") + request.getAttribute("begun"));
				}
			}).addPathPatterns("/tenant/*", "/logged/*");
		}

		@Bean
		Filter gateway() {
			return (sent, response, chain) -> {
				HttpServletRequest request = (HttpServletRequest) sent;
				request.setAttribute("ticket", request.getHeader("X-Ticket"));
				chain.doFilter(new HttpServletRequestWrapper(request) {
					@Override
					public String getRemoteAddr() {
						return Objects.requireNonNullElse(getHeader("X-Address"), super.getRemoteAddr());
					}
				}, response);
			};
		}

		@Bean
		@SuppressWarnings("serial")
		ServletRegistrationBean<HttpServlet> other() {
			return new ServletRegistrationBean<>(new HttpServlet() {
				@Override
				protected void doGet(HttpServletRequest request, HttpServletResponse response)
						throws IOException, ServletException {
					String path = request.getPathInfo();
					if (path.startsWith("/to") || path.startsWith("/file")) {
						request.getRequestDispatcher(path.startsWith("/to") ? "/condition/1" : "/a.txt")
							.forward(request, response);
						return;
					}
					App.this.pages.fresh(response, "max-age=60");
					response.getWriter().print(LocaleContextHolder.getLocale());
				}
			}, "/servlet/*");
		}

	}

	static class Guard implements HandlerInterceptor {

		@Override
		public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
			boolean allowed = switch (request.getRequestURI().split("/", -1)[3]) {
				case "header" -> "1".equals(request.getHeader("X-Pass"));
				case "bearer" -> "Bearer good".equals(request.getHeader("Authorization"));
				case "attribute" -> "1".equals(request.getAttribute("ticket"));
				case "session" -> "1".equals(WebUtils.getSessionAttribute(request, "pass"));
				case "address" -> request.getRemoteAddr().equals("192.0.2.1");
				default -> WebUtils.getCookie(request, "pass") != null
						&& WebUtils.getCookie(request, "pass").getValue().equals("1");
			};
			response.setStatus(allowed ? 200 : 403);
			return allowed;
		}

	}

}
