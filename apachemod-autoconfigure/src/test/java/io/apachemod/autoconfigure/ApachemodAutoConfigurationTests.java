package io.apachemod.autoconfigure;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Flux;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.boot.test.context.runner.ReactiveWebApplicationContextRunner;
import org.springframework.boot.test.context.runner.WebApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.http.ResponseCookie;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.test.web.reactive.server.WebTestClient;
import org.springframework.util.ClassUtils;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.engine.internal.Engine;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Coded;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

@ExtendWith(OutputCaptureExtension.class)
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
	void servletApplicationIsToldOnce(CapturedOutput output) {
		new WebApplicationContextRunner().withConfiguration(OURS)
			.run((context) -> assertThat(context).hasNotFailed().doesNotHaveBean(Engine.class));
		assertThat(output.getAll()).containsOnlyOnce("apachemod is off");
	}

	@Test
	void clientWithNoServerGoesThroughTheEngine() {
		try (TestServer server = TestServer.start("", App.class)) {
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

	@RestController
	static class App {

		@GetMapping("/")
		Flux<String> page(ServerHttpResponse response) {
			response.addCookie(ResponseCookie.from("a", "b").build());
			return Flux.just(Bodies.text(100_000));
		}

	}

}
