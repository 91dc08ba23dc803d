package io.apachemod.engine;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/** What httpd does unasked holds for a site, and leaves a plain application alone. */
class HttpdDefaultsTests {

	private static final String HUGE = " HTTP/1.1\r\nHost: a\r\nContent-Length: 2000000000\r\n";

	private static final String TWO_HOSTS = "A container refuses a request that names two hosts";

	@TempDir
	Path root;

	private static RawClient.Answer ask(TestServer server, String head) throws IOException {
		try (RawClient client = new RawClient(server)) {
			return client.send(head + "\r\n").read();
		}
	}

	private static List<Integer> optionsAndUpload(TestServer server) throws IOException {
		return List.of(ask(server, "OPTIONS * HTTP/1.1\r\nHost: a\r\n").status(),
				ask(server, "POST /upload" + HUGE).status());
	}

	@ParameterizedTest
	@ValueSource(strings = { "apachemod.enabled: false", "" })
	void applicationWithNoSettingsAnswersForItself(String yaml) throws IOException {
		try (TestServer server = TestServer.start(yaml, App.class)) {
			assertThat(optionsAndUpload(server)).containsExactly((WebStack.current() == WebStack.TOMCAT) ? 200 : 404,
					200);
			WebStack.assume(TWO_HOSTS, WebStack.NETTY);
			assertThat(ask(server, "GET http://b/host HTTP/1.1\r\nHost: a\r\n").body()).isEqualTo("a http://a/host");
		}
	}

	@Test
	void siteHasThem() throws IOException {
		// Jetty answers OPTIONS * before any filter
		int options = (WebStack.current() == WebStack.JETTY) ? 404 : 200;
		try (TestServer server = TestServer.start("apachemod.document-root: " + this.root, App.class)) {
			assertThat(optionsAndUpload(server)).containsExactly(options, 413);
		}
		try (ConfServer conf = ConfServer.start(Wire.HTTP_1_1, this.root, "", App.class)) {
			assertThat(optionsAndUpload(conf.load("Header set A b"))).containsExactly(options, 413);
			assertThat(optionsAndUpload(conf.load("<VirtualHost *>~</VirtualHost>"))).containsExactly(options, 413);
		}
	}

	@Test
	void limitHoldsWhereItIsSetAndForWhatIsDecodedOrProxied() throws IOException {
		try (TestServer upstream = TestServer.start("apachemod.enabled: false", App.class);
				TestServer server = TestServer.start("""
						apachemod:
						  proxy.pass: [/proxied %s]
						  locations:
						    - { path: /upload, filters.input: DEFLATE }
						    - { path: /limited, limit-request-body: 1GB }
						""".formatted(upstream.url("/upload")), App.class)) {
			assertThat(ask(server, "POST /upload" + HUGE).status()).isEqualTo(200);
			assertThat(ask(server, "POST /upload" + HUGE + "Content-Encoding: gzip\r\n").status()).isEqualTo(413);
			assertThat(ask(server, "POST /proxied" + HUGE).status()).isEqualTo(413);
			assertThat(ask(server, "POST /limited" + HUGE).status()).isEqualTo(413);
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "none", "native", "framework" })
	void hostInTheRequestLineHoldsForRulesCacheAndApplication(String strategy) throws IOException {
		try (ConfServer conf = ConfServer.start(Wire.HTTP_1_1, this.root,
				"server.forward-headers-strategy: " + strategy, App.class)) {
			TestServer server = conf.load("CacheEnable mem /~<VirtualHost *>~ServerName a~</VirtualHost>~"
					+ "<VirtualHost *>~ServerName b~<Location /secret>~Require all denied~</Location>~</VirtualHost>");
			assertThat(ask(server, "GET http://b/secret HTTP/1.0\r\n").status()).isEqualTo(403);
			assertThat(ask(server, "GET http://b/secret HTTP/1.1\r\nHost: b\r\n").status()).isEqualTo(403);
			String rest = " HTTP/1.1\r\nHost: a\r\n";
			if (WebStack.current().isServlet()) {
				assertThat(ask(server, "GET http://b/secret" + rest).status()).as(TWO_HOSTS).isEqualTo(400);
				return;
			}
			for (String target : List.of("http://b/secret", "HTTP://B.:81/secret", "https://a@b/secret")) {
				assertThat(ask(server, "GET " + target + rest).status()).as(target).isEqualTo(403);
			}
			assertThat(ask(server, "GET http://a/secret HTTP/1.1\r\nHost: b\r\n").status()).isEqualTo(404);
			assertThat(ask(server, "GET http:///host" + rest).status()).isEqualTo(400);
			assertThat(ask(server, "GET http://b/host?x=%2F" + rest).body()).isEqualTo("b http://b/host?x=%2F");
			assertThat(ask(server, "GET /host?x=%2F" + rest).body()).isEqualTo("a http://a/host?x=%2F");
			assertThat(ask(server, "GET /host?x=%2F HTTP/1.1\r\nHost: b\r\n").head()).containsIgnoringCase("; hit");
			assertThat(ask(server, "GET http://b/host" + rest + "X-Forwarded-Host: c\r\n").body())
				.endsWith(strategy.equals("none") ? "http://b/host" : "http://c/host");
		}
	}

	@RestController
	static class App {

		@PostMapping("/upload")
		String upload() {
			return "accepted";
		}

		@GetMapping("/host")
		ResponseEntity<String> host(ServerHttpRequest request) {
			return ResponseEntity.ok()
				.header("Cache-Control", "max-age=60")
				.body(request.getHeaders().getFirst("Host") + " " + request.getURI());
		}

	}

}
