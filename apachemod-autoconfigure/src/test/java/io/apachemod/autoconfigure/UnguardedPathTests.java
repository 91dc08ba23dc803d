package io.apachemod.autoconfigure;

import java.io.IOException;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.reactor.netty.NettyRouteProvider;
import org.springframework.boot.web.server.WebServer;
import org.springframework.boot.web.server.reactive.ReactiveWebServerFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.web.server.adapter.WebHttpHandlerBuilder;

import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

/** An application does not start with an access rule that cannot hold. */
class UnguardedPathTests {

	private static final String DENIED = "apachemod.locations: [ { path: %s, require: [all denied] } ]\n";

	private static final String OWN_PORT = "management.server: { port: 0, address: 127.0.0.1 }\n";

	@Test
	@OnlyOn(stacks = WebStack.NETTY, because = "It is about a bean of WebFlux's")
	void handlerThatLeavesTheStagesOut() {
		assertRefused(DENIED.formatted("/admin"), "own HttpHandler", BareHandler.class);
		TestServer.start("", BareHandler.class).close();
	}

	@Test
	@OnlyOn(stacks = WebStack.NETTY, because = "It is about a bean of WebFlux's")
	void handlerThatIsBuiltFromTheContextKeepsTheRules() {
		try (TestServer server = TestServer.start(DENIED.formatted("/admin"), BuiltHandler.class)) {
			assertThat(server.get("/admin").status()).isEqualTo(403);
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "/actuator", "/actuator/health", "/actuator/**" })
	void ruleForEndpointsThatHaveTheirOwnPort(String path) {
		assertRefused(OWN_PORT + DENIED.formatted("'" + path + "'").replace("all denied", "ip 10.0.0.0/8"),
				"management.server.port");
	}

	@Test
	void ruleForTheWholeSiteIsNotOneForTheManagementPort() throws IOException {
		try (TestServer server = TestServer.start(OWN_PORT + DENIED.formatted("/"))) {
			assertThat(server.get("/").status()).isEqualTo(403);
			int port = server.context().getEnvironment().getRequiredProperty("local.management.port", Integer.class);
			assertThat(TestServer.raw(port, "GET /actuator/health HTTP/1.0\r\n\r\n")).contains(" 200", "UP");
		}
	}

	@Test
	void locationThatRepeatsTheBasePath() {
		String property = WebStack.current().isServlet() ? "server.servlet.context-path" : "spring.webflux.base-path";
		assertRefused(property + ": /shop\n" + DENIED.formatted("/shop/admin"), property + ", so leave /shop out");
		try (TestServer server = TestServer.start(property + ": /shop\n" + DENIED.formatted("/shopping"))) {
			assertThat(server.get("/shop/shopping").status()).isEqualTo(403);
		}
	}

	@Test
	@OnlyOn(stacks = WebStack.NETTY, because = "It is about a bean of WebFlux's")
	void ruleThatCoversRoutesOfReactorNetty() {
		assertRefused(DENIED.formatted("/"), "Reactor Netty serves", NettyRoutes.class);
		assertRefused("spring.rsocket.server.mapping-path: /rsocket\n" + DENIED.formatted("/rsocket"),
				"Reactor Netty serves", NettyRoutes.class);
		TestServer.start(DENIED.formatted("/admin"), NettyRoutes.class).close();
	}

	@Test
	@OnlyOn(stacks = WebStack.NETTY, because = "It is about a bean of WebFlux's")
	void webFluxOnAnotherServer() {
		assertThatException().isThrownBy(() -> TestServer.start("", OtherServer.class))
			.havingRootCause()
			.withMessageContainingAll("OtherServer", "spring-boot-starter-reactor-netty");
	}

	private static void assertRefused(String yaml, String reason, Class<?>... sources) {
		assertThatException().isThrownBy(() -> TestServer.start(yaml, sources).close())
			.withMessageContainingAll("apachemod.locations[0].require", "cannot hold", reason);
	}

	static class BareHandler {

		@Bean
		HttpHandler httpHandler() {
			return (request, response) -> response.setComplete();
		}

	}

	static class BuiltHandler {

		@Bean
		HttpHandler httpHandler(ApplicationContext context) {
			return WebHttpHandlerBuilder.applicationContext(context).build();
		}

	}

	static class NettyRoutes {

		@Bean
		NettyRouteProvider direct() {
			return (routes) -> routes.get("/direct", (request, response) -> response.send());
		}

	}

	static class OtherServer implements ReactiveWebServerFactory {

		@Override
		public WebServer getWebServer(HttpHandler handler) {
			throw new AssertionError("Started");
		}

	}

}
