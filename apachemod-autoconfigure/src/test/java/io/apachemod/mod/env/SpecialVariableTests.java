package io.apachemod.mod.env;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/** The variables on which httpd acts, at the time that it does. */
@ExtendWith(OutputCaptureExtension.class)
class SpecialVariableTests {

	@TempDir
	static Path root;

	private static ConfServer conf;

	@BeforeAll
	static void start() {
		conf = ConfServer.start(Wire.HTTP_1_1, root, "", App.class);
		conf.write("www/a/inner", "file");
		conf.write("www/z.html", "plain");
		conf.write("www/z.html.gz", "coded");
	}

	@AfterAll
	static void stop() {
		conf.close();
	}

	private static final String PASS = "DocumentRoot www~ProxyPass /a/ http://127.0.0.1:${PORT}/upstream/~";

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`',
			textBlock = """
					SetEnvIf Request_URI ^/a/inner no-proxy | false
					SetEnvIfNoCase Request_URI ^/A/ NO-PROXY=0 | false
					BrowserMatch . no-proxy | false
					SetEnvIfExpr "%{REQUEST_URI} == '/a/inner'" no-proxy | false
					RewriteEngine On~RewriteRule ^/a/ - [E=no-proxy] | false
					SetEnvIf Request_URI ^/a/other no-proxy | true
					SetEnvIf Request_URI ^/a/ no-proxy=! | true
					SetEnvIf Request_URI ^/a/ no-proxy~SetEnvIf Request_URI inner !no-proxy | true
					SetEnvIf Request_URI ^/a/ no-proxy~RewriteEngine On~RewriteRule ^/a/ http://127.0.0.1:${PORT}/upstream/ [P] | true
					""")
	void noProxyHoldsForProxyPass(String lines, boolean proxied) {
		assertThat(conf.load(PASS + lines).get("/a/inner").text()).startsWith(proxied ? "upstream" : "file");
	}

	@ParameterizedTest
	@ValueSource(strings = { "SetEnv no-proxy 1", "<Location /a/>~SetEnvIf Request_URI ^/a/ no-proxy~</Location>" })
	void lateNoProxyIsReported(String lines, CapturedOutput output) {
		assertThat(conf.load(PASS + lines).get("/a/inner").text()).startsWith("upstream");
		assertThat(output).contains("no-proxy at SetEnv", "it comes too late");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			BrowserMatch MSIE nokeepalive downgrade-1.0 | the variable downgrade-1.0
			SetEnvIfExpr true force-response-1.0=1 | the variable force-response-1.0
			SetEnv Suppress-Error-Charset | the variable suppress-error-charset
			RewriteRule . - [E=proxy-initial-not-pooled:1] | the variable proxy-initial-not-pooled
			SetEnv force-proxy-request-1.0 1 | the version in force-proxy-request-1.0
			SetEnv prefer-language de | prefer-language at SetEnv
			""")
	void variableWithNoEffectIsReported(String lines, String report, CapturedOutput output) {
		conf.load(lines);
		assertThat(output).contains(report);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			SetEnv other 1 | -1 null null
			SetEnv proxy-sendcl 1 | 6 null null
			SetEnv proxy-sendcl 1~SetEnv proxy-sendchunked 1 | -1 null null
			SetEnv proxy-nokeepalive 1 | -1 close null
			SetEnv force-proxy-request-1.0 1 | 6 close null
			SetEnv proxy-chain-auth 1 | -1 null secret
			""")
	void upstreamIsSpokenToAsTheySay(String lines, String seen) {
		Reply reply = conf.load(PASS + lines)
			.call("POST", "/a/x", "Proxy-Authorization: secret")
			.body(Flux.just("abc", "def").map((text) -> text.getBytes(StandardCharsets.UTF_8)))
			.send();
		assertThat(reply.text()).isEqualTo("upstream " + seen + " abcdef");
	}

	@Test
	void bodyThatIsTooLargeToMeasureNeedsALength() {
		assertThat(conf.load(PASS + "SetEnv proxy-sendcl 1")
			.call("POST", "/a/x")
			.body(Flux.just(new byte[(8 << 20) + 1]))
			.send()
			.status()).isEqualTo(411);
	}

	@Test
	void forceNoVaryDropsTheHeader() {
		TestServer server = conf.load("DocumentRoot www~Header set Vary X~BrowserMatch Old force-no-vary");
		assertThat(server.get("/z.html", "User-Agent: New").header("Vary")).contains("X");
		assertThat(server.get("/z.html", "User-Agent: Old").header("Vary")).isNull();
	}

	@Test
	void redirectCarefullyRedirectsOnlyWhatReads() {
		TestServer server = conf.load("DocumentRoot www~BrowserMatch Dav redirect-carefully");
		assertThat(server.call("POST", "/a").send().status()).isEqualTo(301);
		assertThat(server.call("POST", "/a", "User-Agent: Dav").send().status()).isEqualTo(404);
		assertThat(server.get("/a", "User-Agent: Dav").status()).isEqualTo(301);
	}

	@Test
	void noGzipKeepsCodedVariantsBack() {
		TestServer server = conf
			.load("DocumentRoot www~Options +MultiViews~RemoveType .gz~AddEncoding gzip .gz~BrowserMatch Old no-gzip");
		assertThat(server.get("/z", "Accept-Encoding: gzip").coding()).isEqualTo("gzip");
		assertThat(server.get("/z", "Accept-Encoding: gzip", "User-Agent: Old").text()).isEqualTo("plain");
	}

	@RestController
	static class App {

		@RequestMapping("/upstream/**")
		String upstream(ServerHttpRequest request, @RequestBody(required = false) String body) {
			return "upstream " + request.getHeaders().getContentLength() + " "
					+ request.getHeaders().getFirst("Connection") + " "
					+ request.getHeaders().getFirst("Proxy-Authorization") + " " + body;
		}

	}

}
