package io.apachemod.autoconfigure;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.reactor.netty.NettyRouteProvider;
import org.springframework.boot.test.context.runner.WebApplicationContextRunner;
import org.springframework.boot.web.server.WebServer;
import org.springframework.boot.web.server.reactive.ReactiveWebServerFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.web.server.adapter.WebHttpHandlerBuilder;

import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

/** An application does not start with an access rule that cannot hold. */
class UnguardedPathTests {

	private static final String DENIED = "apachemod.locations: [ { path: %s, require: [all denied] } ]\n";

	private static final String OWN_PORT = "management.server: { port: 0, address: 127.0.0.1 }\n";

	private final WebApplicationContextRunner servlet = new WebApplicationContextRunner()
		.withConfiguration(AutoConfigurations.of(ServletNoticeAutoConfiguration.class));

	@ParameterizedTest
	@ValueSource(
			strings = { "require=all denied", "locations[0].require[0]=valid-user", "locations[1].requireAll=ip ::1",
					"virtual-hosts[0].locations[0].limits[0].deny[0]=from all", "order=allow,deny",
					"config-file=httpd.conf", "directories[0].allow-override=All", "rewrite.rule[0]=^/admin - [NC,F]" })
	void servletApplicationWithAnAccessRule(String rule) {
		this.servlet.withPropertyValues("apachemod." + rule)
			.run((context) -> assertThat(context).getFailure()
				.rootCause()
				.hasMessageContainingAll("apachemod." + rule.replaceAll("\\W.*", ""), "servlet application"));
		this.servlet.withPropertyValues("apachemod." + rule, "apachemod.enabled=false")
			.run((context) -> assertThat(context).hasNotFailed());
	}

	@Test
	void servletApplicationWithAnAccessHook() {
		this.servlet.withBean("guard", AccessCheckerHook.class, () -> (request) -> Outcome.status(403))
			.run((context) -> assertThat(context).getFailure().rootCause().hasMessageContaining("'guard'"));
	}

	@Test
	void servletApplicationWithOtherSettingsStarts() {
		this.servlet.withPropertyValues("apachemod.cache.enable[0]=mem /", "apachemod.require=all granted")
			.run((context) -> assertThat(context).hasNotFailed());
	}

	@Test
	void handlerThatLeavesTheStagesOut() {
		assertRefused(DENIED.formatted("/admin"), "own HttpHandler", BareHandler.class);
		TestServer.start("", BareHandler.class).close();
	}

	@Test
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
	void ruleForTheWholeSiteIsNotOneForTheManagementPort() {
		try (TestServer server = TestServer.start(OWN_PORT + DENIED.formatted("/"))) {
			assertThat(server.get("/").status()).isEqualTo(403);
		}
	}

	@Test
	void locationThatRepeatsTheBasePath() {
		assertRefused("spring.webflux.base-path: /shop\n" + DENIED.formatted("/shop/admin"), "leave /shop out");
		try (TestServer server = TestServer
			.start("spring.webflux.base-path: /shop\n" + DENIED.formatted("/shopping"))) {
			assertThat(server.get("/shop/shopping").status()).isEqualTo(403);
		}
	}

	@Test
	void ruleThatCoversRoutesOfReactorNetty() {
		assertRefused(DENIED.formatted("/"), "Reactor Netty serves", NettyRoutes.class);
		assertRefused("spring.rsocket.server.mapping-path: /rsocket\n" + DENIED.formatted("/rsocket"),
				"Reactor Netty serves", NettyRoutes.class);
		TestServer.start(DENIED.formatted("/admin"), NettyRoutes.class).close();
	}

	@Test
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
