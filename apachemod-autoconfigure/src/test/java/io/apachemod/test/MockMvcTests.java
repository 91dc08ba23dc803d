package io.apachemod.test;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.security.Principal;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;

import jakarta.servlet.Filter;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.resttestclient.autoconfigure.AutoConfigureRestTestClient;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.context.SpringBootTest.WebEnvironment;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.boot.webmvc.test.autoconfigure.AutoConfigureMockMvc;
import org.springframework.boot.webmvc.test.autoconfigure.MockMvcBuilderCustomizer;
import org.springframework.boot.webmvc.test.autoconfigure.WebMvcTest;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.mock.web.MockHttpServletResponse;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.http.SessionCreationPolicy;
import org.springframework.security.test.context.support.WithMockUser;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.ContextConfiguration;
import org.springframework.test.context.TestPropertySource;
import org.springframework.test.web.servlet.MockMvc;
import org.springframework.test.web.servlet.MvcResult;
import org.springframework.test.web.servlet.assertj.MockMvcTester;
import org.springframework.test.web.servlet.assertj.MvcTestResult;
import org.springframework.test.web.servlet.client.RestTestClient;
import org.springframework.test.web.servlet.request.RequestPostProcessor;
import org.springframework.test.web.servlet.setup.ConfigurableMockMvcBuilder;
import org.springframework.test.web.servlet.setup.MockMvcConfigurer;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.context.WebApplicationContext;
import org.springframework.web.multipart.MultipartFile;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.method.annotation.SseEmitter;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Coded;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.springframework.security.test.web.servlet.request.SecurityMockMvcRequestPostProcessors.csrf;
import static org.springframework.security.test.web.servlet.request.SecurityMockMvcRequestPostProcessors.user;
import static org.springframework.test.web.servlet.request.MockMvcRequestBuilders.asyncDispatch;
import static org.springframework.test.web.servlet.request.MockMvcRequestBuilders.get;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.content;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.cookie;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.flash;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.forwardedUrl;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.jsonPath;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.model;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.redirectedUrl;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.request;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.status;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.view;

/** MockMvc and the clients on top of it go through the engine. */
class MockMvcTests {

	@Nested
	@WebMvcTest
	class Slice extends ThroughTheEngine {

	}

	@Nested
	@SpringBootTest
	@AutoConfigureMockMvc
	class MockEnvironment extends ThroughTheEngine {

	}

	@Nested
	@SpringBootTest(webEnvironment = WebEnvironment.RANDOM_PORT)
	@AutoConfigureMockMvc
	class BesideAContainer extends ThroughTheEngine {

		@Test
		void containerStillServes(@LocalServerPort int port) throws IOException {
			assertThat(TestServer.raw(port, "GET /renamed/path HTTP/1.0\r\n\r\n")).endsWith("/path");
		}

	}

	@DirtiesContext
	@AutoConfigureRestTestClient
	@ContextConfiguration(classes = App.class)
	@TestPropertySource(properties = { "server.address=127.0.0.1", "server.shutdown=immediate",
			"spring.data.redis.repositories.enabled=false", "spring.security.user.password=unused",
			"spring.autoconfigure.exclude=org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration,"
					+ "org.springframework.boot.r2dbc.autoconfigure.R2dbcAutoConfiguration",
			"apachemod.cache.enable[0]=mem /counted", "apachemod.redirect[0]=/old /page",
			"apachemod.rewrite.rule[0]=^/renamed(/.*) $1 [PT]", "apachemod.rewrite.rule[1]=^/asked /fields?a=rule [PT]",
			"apachemod.error-document[0]=410 /path", "apachemod.header[0]=always set X-Always yes",
			"apachemod.locations[1].path=/fields", "apachemod.locations[1].filters.input[0]=DEFLATE",
			"apachemod.locations[0].path=/closed", "apachemod.locations[0].require[0]=all denied" })
	abstract static class ThroughTheEngine {

		@Autowired
		private MockMvc mvc;

		@Autowired
		private MockMvcTester tester;

		@Autowired
		private RestTestClient client;

		@Test
		void compresses() {
			MockHttpServletResponse response = this.tester.get()
				.uri("/page")
				.header("Accept-Encoding", "zstd")
				.exchange()
				.getResponse();
			assertThat(response.getHeader("ETag")).isEqualTo("\"1-zstd\"");
			assertThat(Coded.decode("zstd", response.getContentAsByteArray())).isEqualTo(Bodies.bytes(100_000));
		}

		@Test
		void followsRules() {
			this.client.get().uri("/closed").exchange().expectStatus().isForbidden();
			assertThat(this.tester.get().uri("/old")).hasRedirectedUrl("http://localhost/page");
			this.client.get().uri("/renamed/path").exchange().expectBody(String.class).isEqualTo("/path");
		}

		@Test
		void cachedAnswerPassesEveryFilter() {
			for (int i = 0; i < 2; i++) {
				assertThat(this.tester.get().uri("/counted")).hasBodyTextEqualTo("call 1")
					.hasHeader("X-Last", "/counted");
			}
			assertThat(this.tester.get().uri("/counted").header("X-Stop", "1")).hasBodyTextEqualTo("");
		}

		@ParameterizedTest
		@ValueSource(strings = { "/renamed", "/redirected", "/included" })
		void otherUrlMeetsItsFiltersAndSecurity(String way) {
			assertThat(this.tester.get().uri(way + "/path")).hasBodyTextEqualTo("/path");
			assertThat(this.tester.get().uri(way + "/guarded/path")).hasStatus(409);
			assertThat(this.tester.get().uri(way + "/user")).hasStatus(401);
			assertThat(this.tester.get().uri(way + "/user").with(user("ann"))).hasBodyTextEqualTo("ann");
			assertThat(this.tester.get().uri(way + "/later")).hasBodyTextEqualTo("later");
		}

		@ParameterizedTest
		@ValueSource(strings = { "", "/renamed", "/redirected", "/included" })
		@WithMockUser("bob")
		void mockUserIsKnown(String way) {
			assertThat(this.tester.get().uri(way + "/user")).hasBodyTextEqualTo("bob");
		}

		@Test
		void subrequestLeavesTheResultAlone() {
			assertThat(this.tester.get().uri("/included/path").exchange().getMvcResult().getHandler()).isNull();
		}

		@Test
		void errorDocumentAnswers() {
			assertThat(this.tester.get().uri("/error/410")).hasStatus(410).hasBodyTextEqualTo("/path");
			assertThat(this.tester.get().uri("/later?fail=410")).hasStatus(410).hasBodyTextEqualTo("/path");
		}

		@Test
		void otherErrorsAreAsMockMvcShowsThem() {
			assertThat(this.tester.get().uri("/error/418")).hasStatus(418)
				.hasErrorMessage("Why")
				.hasBodyTextEqualTo("")
				.hasHeader("X-Always", "yes");
			assertThat(this.tester.get().uri("/later?fail=418")).hasStatus(418).hasHeader("X-Always", "yes");
			assertThat(this.tester.get().uri("/missing")).hasStatus(404).hasBodyTextEqualTo("");
			assertThatExceptionOfType(ServletException.class).isThrownBy(() -> this.mvc.perform(get("/broken")))
				.withRootCauseInstanceOf(ArithmeticException.class);
		}

		@Test
		void asyncResultIsDispatchedByHand() throws Exception {
			MvcResult started = this.mvc.perform(get("/renamed/later")).andExpect(request().asyncStarted()).andReturn();
			assertThat(started.getAsyncResult()).isEqualTo("later");
			this.mvc.perform(asyncDispatch(started)).andExpect(content().string("later"));
		}

		@Test
		void streamIsSeenBeforeItEnds() throws Exception {
			MvcResult started = this.mvc.perform(get("/events"))
				.andExpect(content().string("data: one\n\n"))
				.andReturn();
			started.getRequest().getAsyncContext().complete();
		}

		@Test
		void requestsAreAsTheyWereBuilt() {
			assertThat(this.tester.get().uri("/fields").param("a", "1")).hasBodyTextEqualTo("1");
			assertThat(this.tester.get().uri("/renamed/fields").param("a", "1")).hasBodyTextEqualTo("1");
			assertThat(this.tester.get().uri("/asked")).hasBodyTextEqualTo("rule");
			assertThat(this.tester.post().uri("/fields").param("a", "1")).hasStatus(403);
			assertThat(this.tester.post().uri("/renamed/fields").param("a", "1").with(csrf())).hasBodyTextEqualTo("1");
			assertThat(this.tester.post().uri("/fields").formField("a", "1").with(csrf())).hasBodyTextEqualTo("1");
			assertThat(this.tester.post().uri("/renamed/upload").multipart().file("file", new byte[3]).with(csrf()))
				.hasBodyTextEqualTo("3");
			assertThat(this.tester.get().uri("/shop/api/renamed/path").contextPath("/shop/api"))
				.hasBodyTextEqualTo("/shop/api/path");
		}

		@Test
		void formPassesTheInputFilters() {
			assertThat(postCompressed("/fields?a=0", "a=%C3%BC+1&b&a=2")).hasBodyTextEqualTo("0,ü 1,2");
			assertThat(postCompressed("/renamed/fields", "a=1")).hasBodyTextEqualTo("1");
			assertThat(postCompressed("/fields", "a=%zz")).hasStatus(400);
		}

		private MvcTestResult postCompressed(String target, String form) {
			return this.tester.post()
				.uri(target)
				.contentType(MediaType.APPLICATION_FORM_URLENCODED)
				.header("Content-Encoding", "gzip")
				.content(Coded.encode("gzip", form.getBytes(StandardCharsets.UTF_8)))
				.with(csrf().asHeader())
				.exchange();
		}

		@Test
		void usualMatchersHold() throws Exception {
			this.mvc.perform(get("/view"))
				.andExpectAll(status().isOk(), forwardedUrl("/page.jsp"), model().attribute("a", "b"),
						view().name("forward:/page.jsp"), cookie().value("c", "d"), cookie().maxAge("c", 60),
						cookie().httpOnly("c", true), request().sessionAttribute("e", "f"));
			this.mvc.perform(get("/away")).andExpectAll(redirectedUrl("/page"), flash().attribute("a", "b"));
			this.mvc.perform(get("/json"))
				.andExpectAll(jsonPath("$.name").value("Zoë"), content().string("{\"name\":\"Zoë\"}"),
						content().contentType(MediaType.APPLICATION_JSON));
			this.mvc.perform(get("/written"))
				.andExpectAll(content().string("Zoë"), content().encoding("UTF-8"),
						content().contentType("text/html;charset=UTF-8"));
		}

	}

	@SpringBootConfiguration
	@EnableAutoConfiguration
	@RestController
	static class App {

		private final AtomicInteger calls = new AtomicInteger();

		@GetMapping("/page")
		ResponseEntity<String> page() {
			return ResponseEntity.ok().eTag("1").body(Bodies.text(100_000));
		}

		@GetMapping("/counted")
		ResponseEntity<String> counted() {
			return ResponseEntity.ok()
				.header("Cache-Control", "max-age=600")
				.body("call " + this.calls.incrementAndGet());
		}

		@GetMapping({ "/path", "/guarded/path" })
		String path(HttpServletRequest request) {
			return request.getRequestURI();
		}

		@GetMapping("/user")
		String name(Principal user) {
			return user.getName();
		}

		@GetMapping("/later")
		Callable<String> later(@RequestParam(defaultValue = "0") int fail) {
			return () -> {
				if (fail != 0) {
					throw new ResponseStatusException(HttpStatusCode.valueOf(fail));
				}
				return "later";
			};
		}

		@GetMapping("/events")
		SseEmitter events() throws IOException {
			SseEmitter events = new SseEmitter();
			events.send("one");
			return events;
		}

		@GetMapping("/error/{status}")
		void error(@PathVariable int status) {
			throw new ResponseStatusException(HttpStatusCode.valueOf(status), "Why");
		}

		@GetMapping("/broken")
		void broken() {
			throw new ArithmeticException();
		}

		@RequestMapping("/fields")
		String fields(@RequestParam String a) {
			return a;
		}

		@PostMapping("/upload")
		String upload(@RequestParam MultipartFile file) {
			return Long.toString(file.getSize());
		}

		@GetMapping("/view")
		ModelAndView page(HttpServletResponse response, HttpSession session) {
			response.addHeader("Set-Cookie", "c=d; Max-Age=60; HttpOnly");
			session.setAttribute("e", "f");
			return new ModelAndView("forward:/page.jsp", Map.of("a", "b"));
		}

		@GetMapping("/away")
		ModelAndView away(RedirectAttributes attributes) {
			attributes.addFlashAttribute("a", "b");
			return new ModelAndView("redirect:/page");
		}

		@GetMapping("/json")
		Map<String, String> json() {
			return Map.of("name", "Zoë");
		}

		@GetMapping("/written")
		void written(HttpServletResponse response) throws IOException {
			response.setContentType("text/html");
			response.setCharacterEncoding("UTF-8");
			response.getWriter().write("Zoë");
		}

		@Bean
		HandlerHook elsewhere() {
			return (request) -> {
				String rest = request.path().replaceFirst("/[^/]*", "");
				if (request.path().startsWith("/redirected/")) {
					request.internalRedirect(rest);
					return Outcome.OK;
				}
				if (!request.path().startsWith("/included/")) {
					return Outcome.DECLINED;
				}
				StringBuilder text = new StringBuilder();
				return Outcome.later(request.lookUp(rest)
					.flatMap((found) -> found.run((part) -> Mono.fromRunnable(() -> text.append(part.text()))))
					.map((code) -> (code == 200) ? Outcome.after(request.output().print(text)) : Outcome.status(code)));
			};
		}

		@Bean
		SecurityFilterChain security(HttpSecurity http) {
			return http
				.authorizeHttpRequests(
						(rules) -> rules.requestMatchers("/user").authenticated().anyRequest().permitAll())
				.sessionManagement((sessions) -> sessions.sessionCreationPolicy(SessionCreationPolicy.STATELESS))
				.httpBasic(Customizer.withDefaults())
				.build();
		}

		@Bean
		FilterRegistrationBean<Filter> guard() {
			FilterRegistrationBean<Filter> guard = new FilterRegistrationBean<>(
					(request, response, chain) -> ((HttpServletResponse) response).sendError(409));
			guard.addUrlPatterns("/guarded/*");
			return guard;
		}

		/** It comes after every filter that is a bean. */
		@Bean
		MockMvcBuilderCustomizer lastFilter() {
			return (builder) -> builder.apply(new MockMvcConfigurer() {

				@Override
				public RequestPostProcessor beforeMockMvcCreated(ConfigurableMockMvcBuilder<?> late,
						WebApplicationContext context) {
					late.addFilters((request, response, chain) -> {
						((HttpServletResponse) response).setHeader("X-Last",
								((HttpServletRequest) request).getRequestURI());
						if (((HttpServletRequest) request).getHeader("X-Stop") == null) {
							chain.doFilter(request, response);
						}
					});
					return null;
				}

			});
		}

	}

}
