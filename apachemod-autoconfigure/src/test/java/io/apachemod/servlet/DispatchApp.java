package io.apachemod.servlet;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;

import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.boot.web.servlet.ServletRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.core.Ordered;
import org.springframework.http.HttpStatus;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.security.provisioning.InMemoryUserDetailsManager;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.authentication.LoginUrlAuthenticationEntryPoint;
import org.springframework.security.web.authentication.www.BasicAuthenticationEntryPoint;
import org.springframework.security.web.savedrequest.HttpSessionRequestCache;
import org.springframework.security.web.servlet.util.matcher.PathPatternRequestMatcher;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.async.DeferredResult;
import org.springframework.web.multipart.MultipartFile;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.ModelAndView;

/** A dispatcher below /app, another servlet, filters for each, and Spring Security. */
@RestController
class DispatchApp {

	@Bean
	SecurityFilterChain security(HttpSecurity http) {
		return http.csrf((csrf) -> csrf.disable())
			.httpBasic(Customizer.withDefaults())
			.exceptionHandling((failures) -> failures
				.defaultAuthenticationEntryPointFor(new LoginUrlAuthenticationEntryPoint("/login"),
						(request) -> request.getHeader("X-Form") != null)
				.defaultAuthenticationEntryPointFor(basic(), (request) -> true))
			.authorizeHttpRequests((requests) -> requests
				.requestMatchers(PathPatternRequestMatcher.pathPattern("/app/private/**"),
						PathPatternRequestMatcher.pathPattern("/other/private"))
				.authenticated()
				.anyRequest()
				.permitAll())
			.build();
	}

	private static BasicAuthenticationEntryPoint basic() {
		BasicAuthenticationEntryPoint basic = new BasicAuthenticationEntryPoint();
		basic.setRealmName("shop");
		return basic;
	}

	@Bean
	UserDetailsService users() {
		return new InMemoryUserDetailsManager(User.withUsername("ann").password("{noop}pw").build());
	}

	@Bean
	ServletRegistrationBean<HttpServlet> other() {
		ServletRegistrationBean<HttpServlet> other = new ServletRegistrationBean<>(new HttpServlet() {

			@Override
			protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
				response.getWriter().print("other " + describe(request));
			}

		}, "/other/*");
		other.setName("other");
		other.setAsyncSupported(false);
		return other;
	}

	@Bean
	FilterRegistrationBean<Filter> byPath() {
		FilterRegistrationBean<Filter> filter = marking("path");
		filter.addUrlPatterns("/other/*");
		return filter;
	}

	@Bean
	FilterRegistrationBean<Filter> byName() {
		FilterRegistrationBean<Filter> filter = marking("name");
		filter.addServletNames("other");
		return filter;
	}

	@Bean
	FilterRegistrationBean<Filter> earliest() {
		FilterRegistrationBean<Filter> filter = new FilterRegistrationBean<>((request, response, chain) -> {
			((HttpServletResponse) response).setHeader("X-First", ((HttpServletRequest) request).getRequestURI());
			chain.doFilter(request, response);
		});
		filter.setOrder(Ordered.HIGHEST_PRECEDENCE);
		return filter;
	}

	/** Refuses a file, which it can do only if it comes before the inner stage. */
	@Bean
	FilterRegistrationBean<Filter> latest() {
		FilterRegistrationBean<Filter> filter = new FilterRegistrationBean<>((request, response, chain) -> {
			if (((HttpServletRequest) request).getHeader("X-Refuse") != null) {
				((HttpServletResponse) response).setStatus(418);
			}
			else {
				chain.doFilter(request, response);
			}
		});
		filter.addServletNames("*");
		filter.setMatchAfter(true);
		return filter;
	}

	private static FilterRegistrationBean<Filter> marking(String name) {
		FilterRegistrationBean<Filter> filter = new FilterRegistrationBean<>((request, response, chain) -> {
			request.setAttribute("filters", Objects.toString(request.getAttribute("filters"), "") + name + ";");
			chain.doFilter(request, response);
		});
		filter.setName(name);
		return filter;
	}

	static String describe(HttpServletRequest request) {
		return Stream
			.of(request.getDispatcherType(), request.getRequestURI(), request.getServletPath(), request.getPathInfo(),
					request.getQueryString(), Arrays.toString(request.getParameterValues("a")),
					request.getAttribute("filters"))
			.map(String::valueOf)
			.collect(Collectors.joining(" "));
	}

	@RequestMapping({ "/show", "/private/show" })
	String show(HttpServletRequest request) {
		return describe(request);
	}

	@GetMapping("/private/me")
	String me() {
		return SecurityContextHolder.getContext().getAuthentication().getName();
	}

	@PostMapping("/upload")
	String upload(@RequestParam MultipartFile file) throws IOException {
		return new String(file.getBytes(), StandardCharsets.UTF_8);
	}

	@GetMapping("/forward")
	ModelAndView forward() {
		return new ModelAndView("forward:/other/x?a=forwarded");
	}

	@GetMapping("/include")
	void include(HttpServletRequest request, HttpServletResponse response) throws Exception {
		response.getWriter().print("[");
		request.getRequestDispatcher("/other/x?a=included").include(request, response);
		response.getWriter().print("] " + describe(request));
	}

	@GetMapping("/callable")
	Callable<String> callable(@RequestParam String a) {
		return () -> "called " + a;
	}

	@GetMapping("/ready")
	CompletableFuture<String> ready() {
		return CompletableFuture.completedFuture("ready");
	}

	/** Jetty can miss a time-out that is over before it has noted its timer. */
	@GetMapping("/never")
	DeferredResult<String> never() {
		return new DeferredResult<>(300L);
	}

	@GetMapping("/late-failure")
	Callable<String> lateFailure() {
		return () -> {
			throw new ResponseStatusException(HttpStatus.CONFLICT);
		};
	}

	@GetMapping("/conflict")
	void conflict(HttpServletRequest request, HttpServletResponse response) throws IOException {
		request.getSession();
		request.setAttribute("filters", "of the failed call");
		response.sendError(409);
	}

	@GetMapping("/saved")
	String saved(HttpServletRequest request, HttpServletResponse response) {
		return String.valueOf(new HttpSessionRequestCache().getRequest(request, response) != null);
	}

	@GetMapping("/gone")
	void gone(HttpServletResponse response) throws IOException {
		response.sendError(410);
	}

	@PostMapping("/swallow")
	void swallow(HttpServletRequest request) {
		try {
			request.getInputStream().readAllBytes();
		}
		catch (IOException asSpringDoesForALostClient) {
			// The status is left to the container
		}
	}

	final AtomicInteger endless = new AtomicInteger();

	@GetMapping("/endless")
	void endless(HttpServletResponse response) throws IOException {
		this.endless.incrementAndGet();
		PrintWriter writer = response.getWriter();
		while (!writer.checkError()) {
			writer.print("more");
		}
		this.endless.decrementAndGet();
	}

	@GetMapping("/visit")
	String visit(HttpSession session) {
		int visits = Objects.requireNonNullElse((Integer) session.getAttribute("visits"), 0) + 1;
		session.setAttribute("visits", visits);
		return "visit " + visits;
	}

	/** The subrequest runs while this is writing, and must leave its thread alone. */
	@GetMapping("/page")
	void page(@RequestParam String of, HttpServletResponse response) throws IOException {
		response.setContentType("text/html");
		response.getWriter().print("<!--#include virtual=\"" + of + "\" -->");
		response.flushBuffer();
		response.getWriter().print("|" + me() + " " + (RequestContextHolder.getRequestAttributes() != null));
	}

}
