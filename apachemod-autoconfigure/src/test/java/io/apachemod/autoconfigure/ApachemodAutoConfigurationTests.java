package io.apachemod.autoconfigure;

import java.lang.reflect.Proxy;

import jakarta.servlet.Filter;
import jakarta.servlet.ServletContext;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurationImportSelector;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.boot.test.context.runner.ReactiveWebApplicationContextRunner;
import org.springframework.boot.test.context.runner.WebApplicationContextRunner;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.core.type.AnnotationMetadata;
import org.springframework.http.ResponseCookie;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.mock.web.MockFilterConfig;
import org.springframework.test.web.reactive.server.WebTestClient;
import org.springframework.util.ClassUtils;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.engine.internal.Engine;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PreConnectionHook;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Coded;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

class ApachemodAutoConfigurationTests {

	private static final AutoConfigurations OURS = AutoConfigurations
		.of(ImportCandidates.load(AutoConfiguration.class, null)
			.getCandidates()
			.stream()
			.filter((name) -> name.startsWith("io.apachemod"))
			.map((name) -> ClassUtils.resolveClassName(name, null))
			.toArray(Class<?>[]::new));

	@Test
	void everyPhaseHasItsDefaultBean() {
		new ReactiveWebApplicationContextRunner().withConfiguration(OURS)
			.run((context) -> assertThat(context.getBeanDefinitionNames())
				.filteredOn((name) -> name.matches("default.*Hook"))
				.hasSize(13));
	}

	@Test
	void disabledLeavesNoBean() {
		new ReactiveWebApplicationContextRunner().withConfiguration(OURS)
			.withPropertyValues("apachemod.enabled=false")
			.run((context) -> assertThat(context.getBeanDefinitionNames())
				.noneMatch((name) -> name.contains("apachemod") || name.endsWith("Hook")));
	}

	@Test
	void servletApplicationGetsTheServletAdapterThoughItHasWebFlux() {
		new WebApplicationContextRunner().withConfiguration(OURS)
			.run((context) -> assertThat(context).hasSingleBean(Engine.class)
				.hasBean("apachemodOuterStageFilter")
				.doesNotHaveBean("apachemodOuterStage"));
	}

	@Test
	void applicationThatExcludesTheFormerNoticeStarts() {
		new WebApplicationContextRunner().withInitializer((context) -> {
			AnnotationMetadata application = AnnotationMetadata.introspect(ExcludesTheNotice.class);
			AutoConfigurationImportSelector selector = new AutoConfigurationImportSelector();
			selector.setEnvironment(context.getEnvironment());
			selector.setBeanFactory(context.getBeanFactory());
			selector.setBeanClassLoader(getClass().getClassLoader());
			selector.setResourceLoader(context);
			assertThat(selector.selectImports(application)).contains(ApachemodAutoConfiguration.class.getName());
		}).run((context) -> assertThat(context).hasNotFailed());
	}

	@Test
	void servletApplicationCannotHaveAConnectionHook() {
		new WebApplicationContextRunner().withConfiguration(OURS)
			.withBean("snoop", PreConnectionHook.class, () -> (connection) -> Outcome.DECLINED)
			.run((context) -> assertThat(context).getFailure()
				.hasStackTraceContaining("The bean 'snoop'")
				.hasStackTraceContaining("A servlet container lets nobody act on a new connection"));
	}

	@Test
	void unknownContainerIsRefused() {
		ServletContext other = (ServletContext) Proxy.newProxyInstance(getClass().getClassLoader(),
				new Class<?>[] { ServletContext.class }, (proxy, method, arguments) -> "Other/1");
		new WebApplicationContextRunner().withConfiguration(OURS).run((context) -> {
			Filter stage = context.getBean("apachemodOuterStageFilter", FilterRegistrationBean.class).getFilter();
			assertThatExceptionOfType(InvalidConfigurationException.class)
				.isThrownBy(() -> stage.init(new MockFilterConfig(other)))
				.withMessageContainingAll("Other/1", "Tomcat and Jetty");
		});
	}

	@Test
	void clientWithNoServerGoesThroughTheEngine() {
		try (TestServer server = TestServer.start(WebStack.NETTY, "", App.class)) {
			WebTestClient.bindToApplicationContext(server.context())
				.build()
				.get()
				.uri("/")
				.header("Accept-Encoding", "gzip")
				.exchange()
				.expectHeader()
				.valueEquals("Content-Encoding", "gzip")
				.expectCookie()
				.valueEquals("a", "b")
				.expectBody()
				.consumeWith((result) -> assertThat(Coded.decode("gzip", result.getResponseBody()))
					.isEqualTo(Bodies.bytes(100_000)));
		}
	}

	@EnableAutoConfiguration(excludeName = "io.apachemod.autoconfigure.ServletNoticeAutoConfiguration")
	static class ExcludesTheNotice {

	}

	@RestController
	static class App {

		@GetMapping("/")
		Flux<String> page(ServerHttpResponse response) {
			response.addCookie(ResponseCookie.from("a", "b").build());
			return Flux.just(Bodies.text(100_000));
		}

	}

}
