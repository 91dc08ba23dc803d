package io.apachemod.servlet;

import java.io.IOException;
import java.util.List;

import jakarta.servlet.HttpConstraintElement;
import jakarta.servlet.HttpMethodConstraintElement;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletRegistration;
import jakarta.servlet.ServletSecurityElement;
import jakarta.servlet.annotation.ServletSecurity.EmptyRoleSemantic;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.eclipse.jetty.ee11.servlet.ServletContextHandler;
import org.eclipse.jetty.ee11.servlet.security.ConstraintAware;
import org.eclipse.jetty.ee11.servlet.security.ConstraintSecurityHandler;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import org.springframework.boot.web.servlet.ServletContextInitializer;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpMethod;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HeaderParserHook;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** No rule leads a request past a security constraint of the container's. */
@OnlyOn(stacks = { WebStack.TOMCAT, WebStack.JETTY }, because = "Only a servlet container has such constraints")
class ContainerConstraintTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod.rewrite.rule: ['^/renamed(/.*) $1 [PT]', '^/readable/old$ /readable/new [PT]']
			""", App.class);

	@ParameterizedTest
	@ValueSource(strings = { "", "/renamed", "/redirected", "/included" })
	void constrainedPathStaysClosed(String way) {
		assertThat(servers.plain().get(way + "/closed/page").status()).isEqualTo(403);
		assertThat(servers.plain().get(way + "/closed").status()).isEqualTo(403);
		assertThat(servers.plain().get(way + "/page.secret").status()).isEqualTo(403);
		assertThat(servers.plain().get(way + "/closedown").text()).isEqualTo("/closedown");
	}

	@Test
	void pathsUnderTheSameConstraintsLeadToEachOther() {
		assertThat(servers.plain().get("/readable/old").text()).isEqualTo("/readable/new");
	}

	@Test
	void hookCannotChangeToAConstrainedMethod() {
		assertThat(servers.plain().get("/readable/page", "X-Delete: 1").status()).isEqualTo(403);
	}

	@RestController
	static class App {

		@RequestMapping("/**")
		String path(HttpServletRequest request) {
			return request.getRequestURI();
		}

		@Bean
		HeaderParserHook overrideMethod() {
			return (request) -> {
				if (request.headersIn().containsHeader("X-Delete")) {
					request.method(HttpMethod.DELETE);
				}
				return Outcome.DECLINED;
			};
		}

		@Bean
		HandlerHook elsewhere() {
			return (request) -> {
				String rest = request.path().replaceFirst("/[^/]*", "");
				if (request.path().startsWith("/redirected/")) {
					request.internalRedirect(rest);
					return Outcome.OK;
				}
				StringBuilder text = new StringBuilder();
				return !request.path().startsWith("/included/") ? Outcome.DECLINED : Outcome.later(request.lookUp(rest)
					.flatMap((found) -> found.run((part) -> Mono.fromRunnable(() -> text.append(part.text()))))
					.map((code) -> (code == 200) ? Outcome.after(request.output().print(text)) : Outcome.status(code)));
			};
		}

		@Bean
		ServletContextInitializer constrainedServlets() {
			return (context) -> {
				HttpConstraintElement denied = new HttpConstraintElement(EmptyRoleSemantic.DENY);
				add(context, new ServletSecurityElement(denied), "/closed/*", "*.secret");
				add(context, new ServletSecurityElement(List.of(new HttpMethodConstraintElement("DELETE", denied))),
						"/readable/*");
			};
		}

		private static void add(ServletContext context, ServletSecurityElement security, String... patterns) {
			ServletRegistration.Dynamic servlet = context.addServlet(patterns[0], new PathServlet());
			servlet.addMapping(patterns);
			servlet.setServletSecurity(security);
			if (WebStack.current() == WebStack.JETTY) {
				// Boot's Jetty makes no constraints of that
				ConstraintAware handler = (ConstraintAware) ServletContextHandler.getServletContextHandler(context)
					.getSecurityHandler();
				for (String pattern : patterns) {
					ConstraintSecurityHandler.createConstraintsWithMappingsForPath(pattern, pattern, security)
						.forEach(handler::addConstraintMapping);
				}
			}
		}

	}

	@SuppressWarnings("serial")
	static class PathServlet extends HttpServlet {

		@Override
		protected void service(HttpServletRequest request, HttpServletResponse response) throws IOException {
			response.getWriter().write(request.getRequestURI());
		}

	}

}
