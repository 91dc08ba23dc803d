package io.apachemod.mod.cache.internal.rules;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.core.io.FileSystemResource;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.Origin;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** Which responses get a lifetime that they do not state. */
class HeuristicFreshnessTests {

	private static final String TAG = "ETag: \"a\"";

	private static final String OLD = "Last-Modified: Thu, 01 Jan 1998 00:00:00 GMT";

	private static TestServer upstream;

	private static TestServer server;

	@BeforeAll
	static void start(@TempDir Path root) throws IOException {
		for (String name : List.of("site/file.txt", "static/resource.txt", "routed/a.txt")) {
			Files.createDirectories(root.resolve(name).getParent());
			Files.setLastModifiedTime(Files.writeString(root.resolve(name), name),
					FileTime.from(Instant.ofEpochSecond(9)));
		}
		upstream = TestServer.start("apachemod.enabled: true", Origin.class);
		server = TestServer.start("""
				root: '%1$s'
				spring.web.resources.static-locations: 'file:%1$s/static/'
				apachemod:
				  document-root: '%1$s/site'
				  cache.enable: [mem /]
				  proxy.pass: ["/up %2$s", "/eager %2$s"]
				  locations:
				    - { path: /default, cache.default-expire: 30s }
				    - { path: /factor, cache.last-modified-factor: 0.1 }
				    - { path: /min, cache.min-expire: 2h }
				    - { path: /bare, cache.ignore-no-last-mod: true }
				    - { path: /max, cache.max-expire: 30s }
				    - { path: /rule, expires.default: A5 }
				    - { path: /eager, cache: { ignore-no-last-mod: true, min-expire: 1h } }
				""".formatted(root, upstream.url("")), Origin.class, Extras.class);
	}

	@AfterAll
	static void stop() {
		server.close();
		upstream.close();
	}

	private static String second(String path) {
		server.get(path);
		return Origin.status(server.get(path));
	}

	@ParameterizedTest
	@ValueSource(strings = { TAG, OLD, TAG + " + Cache-Control: public", OLD + " + Cache-Control: must-revalidate" })
	void controllerThatStatesNoLifetimeIsNotFresh(String headers) {
		assertThat(second(Origin.page(server, headers.split(" \\+ ")).path))
			.isEqualTo("fwd=uri-miss; detail=no-freshness");
	}

	@Test
	void norIsAHandlerHook() {
		assertThat(second("/hook")).isEqualTo("fwd=uri-miss; detail=no-freshness");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			default | hit; ttl=30
			factor  | hit; ttl=3600
			min     | hit; ttl=7200
			bare    | hit; ttl=3600
			rule    | hit; ttl=5
			max     | fwd=uri-miss; detail=no-freshness
			""")
	void controllerIsFreshWhereTheSettingsSaySo(String location, String status) {
		assertThat(second(server.bean(Origin.class).at(server, "/" + location + "/r/" + location, TAG).path))
			.isEqualTo(status);
	}

	@ParameterizedTest
	@ValueSource(strings = { "/file.txt", "/resource.txt", "/routed/a.txt" })
	void fileGetsAGuess(String path) {
		assertThat(second(path)).isEqualTo("hit; ttl=86400");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			up    | 200 | TAG                       | hit; ttl=3600
			up    | 200 | OLD                       | hit; ttl=86400
			up    | 404 | OLD                       | hit; ttl=10
			up    | 410 | OLD                       | hit; ttl=10
			up    | 501 | OLD                       | hit; ttl=10
			up    | 404 | TAG                       | fwd=uri-miss; detail=no-freshness
			up    | 404 | Cache-Control: max-age=60 | hit; ttl=60
			eager | 404 | OLD                       | hit; ttl=10
			eager | 404 | TAG                       | fwd=uri-miss; detail=no-freshness
			eager | 500 | Cache-Control: public     | fwd=uri-miss; detail=no-freshness
			""")
	void upstreamGetsAGuessAndItsErrorAShortOne(String prefix, int status, String header, String expected) {
		Origin.Page page = Origin.page(upstream).answers(status, header.replace("TAG", TAG).replace("OLD", OLD));
		assertThat(second("/" + prefix + page.path)).isEqualTo(expected);
	}

	static class Extras {

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
		org.springframework.web.servlet.function.RouterFunction<?> routedByMvc(@Value("${root}") String root) {
			return org.springframework.web.servlet.function.RouterFunctions.resources("/routed/**",
					new FileSystemResource(root + "/routed/"), (file, headers) -> headers.setLastModified(9000));
		}

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
		RouterFunction<ServerResponse> routed(@Value("${root}") String root) {
			return RouterFunctions.resources("/routed/**", new FileSystemResource(root + "/routed/"),
					(file, headers) -> headers.setLastModified(9000));
		}

		@Bean
		HandlerHook hook() {
			return (request) -> {
				if (!request.path().equals("/hook")) {
					return Outcome.DECLINED;
				}
				request.headersOut().setETag("\"a\"");
				return Outcome.OK;
			};
		}

	}

}
