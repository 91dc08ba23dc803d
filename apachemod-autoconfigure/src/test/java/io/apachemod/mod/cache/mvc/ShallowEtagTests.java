package io.apachemod.mod.cache.mvc;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletResponse;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.filter.ShallowEtagHeaderFilter;

import io.apachemod.mod.cache.Origin;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** A hit has the entity tag that Spring's filter gave the miss. */
@OnlyOn(stacks = { WebStack.TOMCAT, WebStack.JETTY }, because = Pages.SERVLETS)
class ShallowEtagTests {

	@RegisterExtension
	static final TestServers servers = new TestServers(
			"{ spring.autoconfigure.exclude: '', apachemod.cache.enable: [mem /] }", Pages.class, App.class);

	private final TestServer server = servers.plain();

	private final Pages pages = this.server.bean(Pages.class);

	static Stream<Arguments> cases() {
		return Stream.of("before", "after")
			.flatMap((place) -> Stream.of("entity", "writer", "callable")
				.flatMap((kind) -> Stream.of("identity", "gzip")
					.map((coding) -> Arguments.of(place + "/" + kind, "Accept-Encoding: " + coding))));
	}

	@ParameterizedTest
	@MethodSource("cases")
	void missesAndHitsHaveTheTagAndAnswerIt(String kind, String coding) {
		String path = Pages.path(kind);
		Reply miss = this.server.get(path, coding);
		String tag = miss.header("ETag");
		assertThat(tag).matches(coding.endsWith("gzip") ? "\"0\\w{32}-gzip\"" : "\"0\\w{32}\"");
		Reply hit = this.server.get(path, coding);
		assertThat(List.of(Origin.status(hit), hit.header("ETag"), hit.text(), hit.header("X-Frame-Options")))
			.containsExactly("hit; ttl=60", tag, Bodies.text(5000), "DENY");
		for (String asked : List.of(path, Pages.path(kind))) {
			Reply unchanged = this.server.get(asked, coding, "If-None-Match: " + tag);
			assertThat(List.of(unchanged.status(), unchanged.header("ETag"), unchanged.header("Cache-Control"),
					unchanged.header("X-Frame-Options")))
				.containsExactly(304, tag, "max-age=60", "DENY");
			assertThat(Origin.status(unchanged)).startsWith(asked.equals(path) ? "hit" : "fwd=uri-miss");
			assertThat(this.server.get(asked, coding, "If-None-Match: \"other\"").text()).isEqualTo(Bodies.text(5000));
		}
	}

	@ParameterizedTest
	@MethodSource("cases")
	void filterRevalidatesAStaleEntry(String kind, String coding) {
		String path = Pages.path(kind);
		String tag = this.server.get(path, coding).header("ETag");
		this.pages.clock.advanceSeconds(61);
		Reply confirmed = this.server.get(path, coding);
		assertThat(List.of(Origin.status(confirmed), confirmed.status(), confirmed.header("ETag"), confirmed.text()))
			.containsExactly("fwd=stale; fwd-status=304; stored", 200, tag, Bodies.text(5000));
		Reply hit = this.server.get(path, coding);
		assertThat(List.of(Origin.status(hit), hit.header("ETag"), hit.header("Content-Type")))
			.containsExactly("hit; ttl=60", tag, confirmed.header("Content-Type"));
		this.pages.clock.advanceSeconds(61);
		assertThat(this.server.get(path, coding, "If-None-Match: " + tag).status()).isEqualTo(304);
	}

	@ParameterizedTest
	@ValueSource(strings = { "before/entity", "after/writer", "after/callable" })
	void headFillsTheCacheWithTheTag(String kind) {
		String path = Pages.path(kind);
		String tag = this.server.call("HEAD", path).send().header("ETag");
		assertThat(tag).matches("\"0\\w{32}\"");
		Reply hit = this.server.get(path);
		assertThat(List.of(Origin.status(hit), hit.header("ETag"), hit.text())).containsExactly("hit; ttl=60", tag,
				Bodies.text(5000));
	}

	@Controller
	static class App {

		private final Pages pages;

		App(Pages pages) {
			this.pages = pages;
		}

		@GetMapping("/*/entity/*")
		ResponseEntity<String> entity() {
			return ResponseEntity.ok().header("Cache-Control", "max-age=60").body(Bodies.text(5000));
		}

		@GetMapping("/*/callable/*")
		Callable<ResponseEntity<String>> callable() {
			return this::entity;
		}

		@GetMapping("/*/writer/*")
		void writer(HttpServletResponse response) throws IOException {
			this.pages.fresh(response, "max-age=60");
			response.setContentType("text/html");
			response.getWriter().print(Bodies.text(5000));
		}

		@Bean
		SecurityFilterChain chain(HttpSecurity http) {
			return http.build();
		}

		@Bean
		FilterRegistrationBean<Filter> beforeSecurity() {
			return tagging("before", -200);
		}

		@Bean
		FilterRegistrationBean<Filter> afterSecurity() {
			return tagging("after", 0);
		}

		private static FilterRegistrationBean<Filter> tagging(String place, int order) {
			FilterRegistrationBean<Filter> registration = new FilterRegistrationBean<>(new ShallowEtagHeaderFilter());
			registration.addUrlPatterns("/" + place + "/*");
			registration.setOrder(order);
			return registration;
		}

	}

}
