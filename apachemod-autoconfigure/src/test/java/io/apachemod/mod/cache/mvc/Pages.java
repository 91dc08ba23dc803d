package io.apachemod.mod.cache.mvc;

import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.util.concurrent.atomic.AtomicInteger;

import jakarta.servlet.http.HttpServletResponse;
import org.thymeleaf.spring6.SpringTemplateEngine;
import org.thymeleaf.spring6.view.ThymeleafViewResolver;
import org.thymeleaf.templateresolver.StringTemplateResolver;
import reactor.core.publisher.Mono;

import org.springframework.context.annotation.Bean;
import org.springframework.stereotype.Controller;

import io.apachemod.request.Request;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestClock;

/** What the applications of these tests share: a clock, views, and a count of calls. */
@Controller
class Pages {

	static final String SERVLETS = "It is about the Servlet API";

	private static final AtomicInteger names = new AtomicInteger();

	final TestClock clock = new TestClock();

	final AtomicInteger calls = new AtomicInteger();

	/** Returns a path that no test has asked for. */
	static String path(String kind) {
		return "/" + kind + "/" + names.incrementAndGet();
	}

	static String[] lines(String headers) {
		return (headers != null) ? headers.split(" & ") : new String[0];
	}

	static String cookie(Reply reply) {
		return "Cookie: " + reply.header("Set-Cookie").split(";", 2)[0];
	}

	/** Returns the body of a subrequest. */
	static String part(Request request, String uri) {
		StringBuilder body = new StringBuilder();
		request.lookUp(uri).flatMap((part) -> part.run((brigade) -> {
			body.append(new String(brigade.flatten(), StandardCharsets.UTF_8));
			brigade.clear();
			return Mono.empty();
		})).block();
		return body.toString();
	}

	/** Counts a call, and gives its response a lifetime. */
	int fresh(HttpServletResponse response, String directives) {
		response.setHeader("Cache-Control", directives);
		return this.calls.incrementAndGet();
	}

	@Bean
	Clock clock() {
		return this.clock;
	}

	/** A view's name is its template, if it is one. */
	@Bean
	ThymeleafViewResolver views() {
		SpringTemplateEngine engine = new SpringTemplateEngine();
		engine.setTemplateResolver(new StringTemplateResolver());
		ThymeleafViewResolver views = new ThymeleafViewResolver();
		views.setTemplateEngine(engine);
		views.setOrder(0);
		views.setViewNames(new String[] { "<*", "[*" });
		return views;
	}

}
