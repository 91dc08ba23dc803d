package io.apachemod.servlet;

import java.security.Principal;
import java.util.Map;

import jakarta.servlet.http.HttpServletResponse;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.thymeleaf.spring6.SpringTemplateEngine;
import org.thymeleaf.spring6.view.ThymeleafViewResolver;
import org.thymeleaf.templateresolver.ClassLoaderTemplateResolver;

import org.springframework.context.annotation.Bean;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configuration.EnableWebSecurity;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Chromium;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;

@Tag("interop")
@OnlyOn(stacks = { WebStack.TOMCAT, WebStack.JETTY }, because = "It is a Spring MVC application")
class FormLoginInteropTests {

	@Test
	void chromiumLogsInAndSeesItsOwnPages() throws Exception {
		try (TestServer server = TestServer.start("""
				spring.autoconfigure.exclude: org.springframework.boot.r2dbc.autoconfigure.R2dbcAutoConfiguration
				apachemod:
				  cache.enable: [mem /]
				  rewrite.rule: ['RewriteRule ^/my/(\\w+)$ /account?section=$1 [PT]']
				""", Shop.class)) {
			Chromium.visit(server, "browser/login.mjs");
		}
	}

	@Controller
	@EnableWebSecurity
	static class Shop {

		@GetMapping("/")
		ModelAndView home(Principal user, HttpServletResponse response) {
			return page("home", user, response);
		}

		@GetMapping("/login")
		ModelAndView login(Principal user, HttpServletResponse response) {
			return page("login", user, response);
		}

		@GetMapping("/account")
		ModelAndView account(@RequestParam String section, Principal user, HttpServletResponse response) {
			return page("account", user, response).addObject("section", section);
		}

		/** Every page carelessly says that it stays fresh. */
		private static ModelAndView page(String name, Principal user, HttpServletResponse response) {
			response.setHeader("Cache-Control", "max-age=600");
			return new ModelAndView("browser/page.html", Map.of("page", name, "user",
					(user != null) ? user.getName() : "guest", "text", Bodies.text(50_000)));
		}

		@Bean
		ThymeleafViewResolver views() {
			SpringTemplateEngine engine = new SpringTemplateEngine();
			ClassLoaderTemplateResolver templates = new ClassLoaderTemplateResolver();
			templates.setCharacterEncoding("UTF-8");
			engine.setTemplateResolver(templates);
			ThymeleafViewResolver views = new ThymeleafViewResolver();
			views.setTemplateEngine(engine);
			views.setCharacterEncoding("UTF-8");
			views.setViewNames(new String[] { "browser/*" });
			views.setOrder(0);
			return views;
		}

		@Bean
		SecurityFilterChain security(HttpSecurity http) {
			return http
				.authorizeHttpRequests(
						(requests) -> requests.requestMatchers("/account").authenticated().anyRequest().permitAll())
				.formLogin((form) -> form.loginPage("/login"))
				.build();
		}

		@Bean
		UserDetailsService users() {
			return (name) -> User.withUsername(name).password("{noop}secret").build();
		}

	}

}
