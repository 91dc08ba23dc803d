package io.apachemod.autoconfigure;

import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

import org.apache.commons.logging.LogFactory;

import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.mock.http.server.reactive.MockServerHttpRequest;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.engine.Inspector;
import io.apachemod.engine.Reloader;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.filter.Streams;
import io.apachemod.request.Request;
import io.apachemod.test.ModuleTester;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

/**
 * Runs the checks that it is named, on a class path that {@link ClassPathTests} has cut.
 */
@EnableAutoConfiguration
@RestController
class SlimApplication {

	private static final String COORDINATES = "io.projectreactor.netty:reactor-netty-http";

	private static final Path CONF = Path.of("httpd.conf");

	/** It names the proxy's directives, and passes nothing on. */
	private static final String RULES = """
			DocumentRoot site
			<Directory site>
			  AllowOverride All
			  Options +Includes
			  AddOutputFilter INCLUDES .shtml
			</Directory>
			ProxyPass /page !
			ProxyTimeout 5
			ProxyPassReverse /legacy http://127.0.0.1:1/
			RewriteEngine On
			RewriteRule ^/renamed$ /page [PT]
			CacheEnable mem /page
			RequestTrace On
			<Location /closed>
			  Require ip 2001:db8::/32
			</Location>
			""";

	@GetMapping("/page")
	ResponseEntity<String> page() {
		return ResponseEntity.ok().header("Cache-Control", "max-age=600").body("A line\n".repeat(20_000));
	}

	@GetMapping("/name")
	String name(Request request) {
		return request.path();
	}

	public static void main(String[] checks) {
		try {
			Files.writeString(Files.createDirectories(Path.of("site")).resolve("whole.shtml"),
					"<!--#include virtual=\"/name\" -->");
			for (String check : checks) {
				Files.writeString(CONF, RULES);
				SlimApplication.class.getDeclaredMethod(check).invoke(null);
			}
			System.exit(0);
		}
		catch (Throwable ex) {
			LogFactory.getLog(SlimApplication.class).error("A check failed", ex);
			System.exit(1);
		}
	}

	static void serves() throws Exception {
		try (ConfigurableApplicationContext context = start()) {
			for (String coding : List.of("gzip", "br", "zstd")) {
				assertThat(get(context, "/renamed", "Accept-Encoding", coding).headers().allValues("Content-Encoding"))
					.containsExactly(coding);
			}
			assertThat(get(context, "/whole.shtml").body()).isEqualTo("/name");
			assertThat(get(context, "/closed").statusCode()).isEqualTo(403);
			assertThat(get(context, "/closed", "Accept", "application/json").body()).contains("\"status\":403");
			assertThat(context.getBean(Inspector.class).settings("/page").block()).isNotNull();
		}
	}

	static void testsAModule() {
		try (ModuleTester tester = ModuleTester.start(Copy.class)) {
			assertThat(tester.filterOutput("COPY", "text/plain", "a cat").text()).isEqualTo("a cat");
			assertThat(tester.exchange(MockServerHttpRequest.get("/").build()).status()).isEqualTo(200);
		}
	}

	static void refusesTheProxy() throws Exception {
		assertThatException().isThrownBy(() -> start("--apachemod.proxy.pass[0]=/a http://127.0.0.1:1/"))
			.withStackTraceContaining(COORDINATES);
		try (ConfigurableApplicationContext context = start()) {
			for (String use : List.of("ProxyPass /a http://127.0.0.1:1/", "ProxyPassMatch ^/a http://127.0.0.1:1",
					"RewriteRule ^/a http://127.0.0.1:1/ [P]", "SetHandler proxy:http://127.0.0.1:1")) {
				Files.writeString(CONF, RULES + use);
				assertThatException().isThrownBy(context.getBean(Reloader.class)::reload)
					.withMessageContainingAll("httpd.conf", COORDINATES);
			}
			Files.writeString(Files.createDirectories(Path.of("site", "own")).resolve(".htaccess"),
					"RewriteEngine On\nRewriteRule ^ http://127.0.0.1:1/ [P]");
			assertThat(get(context, "/own/a").statusCode()).isEqualTo(500);
			assertThat(Path.of("log")).content().containsPattern("\\.htaccess.*" + COORDINATES);
		}
	}

	static void proxies() throws Exception {
		try (ConfigurableApplicationContext context = start()) {
			Files.writeString(CONF, RULES + "ProxyPass /passed " + url(context, "/name"));
			context.getBean(Reloader.class).reload();
			assertThat(get(context, "/passed").body()).isEqualTo("/name");
		}
	}

	static void showsItself() throws Exception {
		try (ConfigurableApplicationContext context = start("--management.endpoints.web.exposure.include=*",
				"--management.endpoint.health.show-components=always")) {
			get(context, "/page", "Accept-Encoding", "gzip");
			assertThat(get(context, "/actuator/apachemod").body()).contains("\"rewrite\"");
			assertThat(get(context, "/actuator/apachemod/config?url=/closed").body()).contains("2001:db8::/32");
			assertThat(get(context, "/actuator/apachemod/traces").body()).contains("/page");
			assertThat(get(context, "/actuator/health").body()).contains("apachemod", "UP");
			assertThat(get(context, "/actuator/metrics").body()).contains("apachemod.pools.alive", "apachemod.cache.",
					"apachemod.compression.", "http.server.requests");
		}
	}

	private static ConfigurableApplicationContext start(String... arguments) {
		return new SpringApplicationBuilder(SlimApplication.class)
			.properties("server.address=127.0.0.1", "server.port=0", "server.shutdown=immediate",
					"spring.reactor.netty.shutdown-quiet-period=0", "apachemod.config-file=" + CONF)
			.run(arguments);
	}

	private static URI url(ApplicationContext context, String target) {
		return URI.create("http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port") + target);
	}

	private static HttpResponse<String> get(ApplicationContext context, String target, String... headers)
			throws Exception {
		HttpRequest.Builder request = HttpRequest.newBuilder(url(context, target));
		return HttpClient.newBuilder()
			.proxy(HttpClient.Builder.NO_PROXY)
			.version(HttpClient.Version.HTTP_1_1)
			.build()
			.send(((headers.length > 0) ? request.headers(headers) : request).build(), BodyHandlers.ofString());
	}

	static class Copy {

		@Bean
		OutputFilterDefinition copy() {
			return OutputFilterDefinition.resource("COPY",
					(request) -> Streams.outputFilter(request, InputStream::transferTo));
		}

	}

}
