package io.apachemod.mod.proxy;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.testing.ConfServer;
import io.apachemod.testing.EchoSocket;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/** What httpd cannot be asked beside the application. The parity suite has the rest. */
class ApplicationUpstreamTests {

	private static final String FRONT = "ProxyApplication http://localhost:8080 ajp://localhost jk://shop~";

	@TempDir
	static Path root;

	private static ConfServer conf;

	@BeforeAll
	static void start() {
		conf = ConfServer.start(Wire.HTTP_1_1, root, "", App.class);
	}

	@AfterAll
	static void stop() {
		conf.close();
	}

	private static String url(TestServer server, String target, String... headers) {
		Reply reply = server.get(target, headers);
		return (reply.status() == 200) ? reply.text().replace(":" + server.port(), ":PORT") : "" + reply.status();
	}

	@ParameterizedTest
	@ValueSource(strings = { "ProxyPass /a ajp://localhost:8009/url secret=s",
			"ProxyPassMatch ^/a(.*) ajp://LOCALHOST/url$1",
			"RewriteEngine On~RewriteRule ^/a(.*) ajp://localhost:8009/url$1 [P]" })
	void ajpHandsOverTheClientsOwnHost(String lines) {
		TestServer server = conf.load(FRONT + lines);
		assertThat(url(server, "/a/b?c")).isEqualTo("http://127.0.0.1:PORT/url/b?c");
		assertThat(url(server, "/url/b")).isEqualTo("404");
	}

	@ParameterizedTest
	@CsvSource({ "/url, 200", "/url/a, 200", "/url/a.gif, 404", "/url/admin/a, 404", "/counted, 404", "/page.do, 200" })
	void jkMountPublishesItsPatterns(String path, int status) {
		conf.write("map.properties", "# Actions~/*.do = shop~!/url/admin/*=*~-/counted=shop");
		TestServer server = conf.load(FRONT + "<IfModule mod_jk.c>~JkLogLevel info~JkMount /url|/* shop~"
				+ "JkUnMount /*.gif shop~JkMountFile map.properties~</IfModule>");
		assertThat(server.get(path).status()).isEqualTo(status);
	}

	/** The expected values are those of mod_jk 1.2.48 with its security fixes. */
	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			JkMount /url/* shop~<Proxy *>~Require all denied~</Proxy>                            | /url/a   | 200
			JkMount /url/* shop~Redirect /url/a /b                                               | /url/a   | 302
			JkMount /url/* shop~RewriteEngine On~RewriteRule ^ /index.html                       | /url/a   | 200
			JkMount /url/* shop~RewriteEngine On~RewriteRule ^/b /url/a                          | /b       | 404
			JkMount /url/* shop~RewriteEngine On~RewriteRule ^/b /url/a [PT]                     | /b       | 200
			JkMount /* shop~ProxyErrorOverride On~ErrorDocument 404 http://a.test/               | /missing | 404
			<Location /url>~JkMount shop~</Location>                                             | /url/a   | 404
			<Location /url/*>~JkMount shop~</Location>                                           | /url/a/b | 200
			<Location /url/*>~JkMount shop~</Location>~<VirtualHost *:80>~</VirtualHost>         | /url/a   | 404
			<Location /url>~SetHandler jakarta-servlet~SetEnv JK_WORKER_NAME shop~</Location>    | /url/a   | 200
			<Location /url>~SetHandler jakarta-servlet~SetEnv JK_WORKER_NAME other~</Location>   | /url/a   | 500
			<Location /url>~SetHandler jakarta-servlet~</Location>                               | /url/a   | 404
			SetHandler jakarta-servlet~SetEnv JK_WORKER_NAME shop~SetEnv no-jk 1                 | /url/a   | 404
			""")
	void workerGetsWhatItDid(String lines, String path, int status) {
		assertThat(conf.load(FRONT + lines).get(path).status()).isEqualTo(status);
	}

	@Test
	void handlerOfModJkNeedsAWorker() {
		assertThatExceptionOfType(InvalidConfigurationException.class)
			.isThrownBy(() -> conf.load("ProxyApplication http://localhost:8080~SetHandler jakarta-servlet"))
			.withMessageContaining("add jk:// and its name");
	}

	@ParameterizedTest
	@CsvSource({ "ajp://a, /login", "http://a, /shop/login" })
	void balancerOfAjpMembersShowsNoOriginOfItsOwn(String member, String location) {
		TestServer server = conf.load("ProxyApplication balancer://b~<Proxy balancer://b>~BalancerMember " + member
				+ "~</Proxy>~ProxyPass /shop balancer://b~ProxyPassReverse /shop balancer://b");
		assertThat(server.get("/shop/login-first").header("Location")).isEqualTo(server.url(location));
	}

	@ParameterizedTest
	@CsvSource({ "Off, 404", "On, 200" })
	void virtualHostHasTheMainServersMountsOnlyAsACopy(String copy, int status) {
		TestServer server = conf
			.load(FRONT + "JkMount /* shop~<VirtualHost *:80>~JkMountCopy " + copy + "~</VirtualHost>");
		assertThat(server.get("/url").status()).isEqualTo(status);
	}

	@ParameterizedTest
	@CsvSource({ "ProxyPass / ajp://other:8009/, ajp://other:8009", "JkMount /* other, jk://other",
			"RewriteRule ^/(.*) ajp://other:8009/$1 [P], ajp://other:8009" })
	void ajpToAnotherServerIsRefused(String line, String upstream) {
		assertThatExceptionOfType(InvalidConfigurationException.class).isThrownBy(() -> conf.load(FRONT + line))
			.withMessageContainingAll("does not speak AJP", "add " + upstream + " to apachemod.proxy.application");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			RequestHeader set X-Other 1                                           | http://localhost:8080/url
			ProxyPreserveHost On                                                  | http://127.0.0.1:PORT/url
			RequestHeader set X-Forwarded-Proto https                             | https://127.0.0.1:PORT/url
			RequestHeader set X-Forwarded-Host shop.test                          | http://shop.test/url
			RequestHeader set X-Forwarded-Ssl on~RequestHeader set Host shop.test | https://shop.test/url
			RequestHeader set X-Forwarded-Port 81                                 | http://127.0.0.1:81/url
			RequestHeader append X-Forwarded-Host shop.test                       | http://localhost:8080/url
			""")
	void onlyTheFileForcesWhatTheApplicationSees(String lines, String seen) {
		TestServer server = conf.load(FRONT + "ProxyPass / http://localhost:8080/~" + lines);
		assertThat(url(server, "/url", "X-Forwarded-Proto: https", "X-Forwarded-Host: evil.test")).isEqualTo(seen);
	}

	@Test
	void redirectUnderAForcedSchemeIsMappedBack() {
		TestServer server = conf.load(FRONT + "RequestHeader set X-Forwarded-Proto https~"
				+ "ProxyPass /shop http://localhost:8080~ProxyPassReverse /shop http://localhost:8080");
		assertThat(server.get("/shop/login-first").header("Location"))
			.isEqualTo("https://127.0.0.1:" + server.port() + "/shop/login");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/url/closed", "//url/closed", "/url/./closed", "/url/a/../closed", "/url;a/closed;b",
			"/url/%63losed", "/url%2Fclosed", "/url/a/..;/closed", "/url/a/..%5Cclosed" })
	void noSpellingPassesAnExclusion(String target) throws IOException {
		TestServer server = conf.load(FRONT + "ProxyPass /url/closed !~ProxyPass / http://localhost:8080/");
		assertThat(server.raw("GET " + target + " HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n"))
			.containsPattern("^HTTP/1.1 40[034]");
	}

	@ParameterizedTest
	@CsvSource({ "ws://localhost:8080/socket, 101", "http://localhost:8080/socket upgrade=websocket, 101",
			"http://localhost:8080/socket, 400" })
	void webSocketReachesTheApplicationWhereItDid(String upstream, int status) throws IOException {
		TestServer server = conf.load(FRONT + "ProxyPass /public " + upstream);
		try (RawClient client = new RawClient(server)) {
			client.get("/public", "Connection: Upgrade", "Upgrade: websocket", "Sec-WebSocket-Version: 13",
					"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==");
			assertThat(client.read().status()).isEqualTo(status);
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { FRONT + "ProxyPass / http://localhost:8080/", "" })
	void headerRulesHoldForAWebFiltersRedirect(String lines) {
		TestServer server = conf.load("Header edit Set-Cookie $ \"; SameSite=Lax\"~" + lines);
		assertThat(server.get("/login-first").header("Set-Cookie")).isEqualTo("id=1; SameSite=Lax");
	}

	@ParameterizedTest
	@CsvSource({ "front, " + FRONT + "ProxyPass / http://localhost:8080/", "alone, ''" })
	void webFiltersCookieIsEditedOnAHitAndAStoredOneNotAgain(String key, String lines) {
		TestServer server = conf.load("CacheEnable mem /~CacheStoreCookies On~Header set Cache-Control max-age=60~"
				+ "Header edit Set-Cookie $ \"; Secure\"~" + lines);
		Eventually.holds(() -> assertThat(server.get("/cookies?" + key).header("Cache-Status")).contains("hit"));
		assertThat(server.get("/cookies?" + key).headers().get("Set-Cookie"))
			.containsExactlyInAnyOrder("filter=1; Secure", "handler=1; Secure");
	}

	@Test
	void webFiltersCookieWithTextAddedIsNotStored() {
		TestServer server = conf.load("CacheEnable mem /~CacheStoreCookies On~Header set Cache-Control max-age=60~"
				+ "Header append Set-Cookie ;Secure");
		assertThat(server.get("/cookies?append").header("Cache-Status")).endsWith("detail=bypass");
	}

	@Test
	void errorPageNamesThePathThatTheApplicationGot() {
		TestServer server = conf.load(FRONT + "ProxyPass /shop http://localhost:8080");
		assertThat(server.get("/shop/missing").text()).contains("\"/missing\"");
	}

	@Test
	void proxyFlagWithAPathMeetsTheRulesOfBothUrls() {
		TestServer server = conf.load(FRONT + "RewriteEngine On~RewriteRule ^/self/(.*) /shop/url/$1 [P]~"
				+ "ProxyPass /shop http://localhost:8080~<LocationMatch ^/(self/a|shop/url/b)>~Require all denied~"
				+ "</LocationMatch>");
		assertThat(Stream.of("a", "b", "c?d").map((name) -> url(server, "/self/" + name))).containsExactly("403", "403",
				"http://localhost:8080/url/c?d");
	}

	@Test
	void bodyReachesTheApplication() {
		TestServer server = conf.load(FRONT + "ProxyPass /shop http://localhost:8080");
		assertThat(server.call("POST", "/shop/body", "Content-Type: text/plain")
			.body("sent".getBytes(StandardCharsets.UTF_8))
			.send()
			.text()).isEqualTo("sent");
	}

	@Test
	void cacheHoldsWhatTheApplicationAnswersAndFilesToo() {
		conf.write("site/a.txt", "file");
		TestServer server = conf.load(FRONT + "CacheEnable mem /~DocumentRoot site~Header set Cache-Control max-age=60~"
				+ "ProxyPass /shop http://localhost:8080");
		String first = server.get("/shop/counted").text();
		Eventually.holds(() -> assertThat(server.get("/shop/counted").header("Cache-Status")).contains("hit"));
		assertThat(server.get("/shop/counted", "X-Forwarded-For: 192.0.2.1").text()).isEqualTo(first);
		assertThat(server.get("/shop/counted", "X-Forwarded-Host: evil.test").text()).isNotEqualTo(first);
		Eventually.holds(() -> assertThat(server.get("/a.txt").header("Cache-Status")).contains("hit"));
		assertThat(server.get("/a.txt").text()).isEqualTo("file");
	}

	@Test
	void includeReachesOnlyWhatIsPublished() {
		conf.write("site/part.txt", "part");
		conf.write("site/a.shtml", "<!--#include virtual=\"/shop/url\" --> <!--#include virtual=\"/part.txt\" --> "
				+ "<!--#config errmsg=\"closed\" --><!--#include virtual=\"/url\" -->");
		TestServer server = conf.load(FRONT + "DocumentRoot site~Options +Includes~AddOutputFilter INCLUDES .shtml~"
				+ "ProxyPass /shop http://localhost:8080");
		assertThat(server.get("/a.shtml").text()).isEqualTo("http://localhost:8080/url part closed");
	}

	@Test
	void logHasTheClientsRequest() {
		TestServer server = conf.load(FRONT
				+ "CustomLog front.log \"%U %{Host}i %{X-Forwarded-For}i\"~ProxyPass /shop http://localhost:8080");
		server.get("/shop/url");
		Eventually.holds(() -> assertThat(Files.readString(root.resolve("front.log")))
			.isEqualTo("/shop/url 127.0.0.1:" + server.port() + " -\n"));
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void withoutTheSettingItIsSuggestedAndTheApplicationGetsTheRest(CapturedOutput output) {
		TestServer server = conf.load("<Location /shop>~ProxyPass http://127.0.0.1:8080/~</Location>");
		assertThat(output).contains("add http://127.0.0.1:8080 to apachemod.proxy.application");
		assertThat(server.get("/url").status()).isEqualTo(200);
	}

	@RestController
	@Import(EchoSocket.class)
	static class App {

		private final AtomicInteger calls = new AtomicInteger();

		/** As Spring Security does, before any controller. */
		@Bean
		WebFilter login() {
			return (exchange, chain) -> {
				if (exchange.getRequest().getPath().value().equals("/cookies")) {
					exchange.getResponse().getHeaders().add("Set-Cookie", "filter=1");
				}
				if (!exchange.getRequest().getPath().value().equals("/login-first")) {
					return chain.filter(exchange);
				}
				exchange.getResponse().setRawStatusCode(302);
				exchange.getResponse().getHeaders().add("Set-Cookie", "id=1");
				exchange.getResponse().getHeaders().setLocation(exchange.getRequest().getURI().resolve("/login"));
				return exchange.getResponse().setComplete();
			};
		}

		@GetMapping({ "/url/**", "/page.do" })
		String url(ServerWebExchange exchange) {
			return exchange.getRequest().getURI().toString();
		}

		@GetMapping("/counted")
		ResponseEntity<String> counted() {
			return ResponseEntity.ok("call " + this.calls.incrementAndGet());
		}

		@GetMapping("/cookies")
		ResponseEntity<String> cookies(ServerWebExchange exchange) {
			exchange.getResponse().getHeaders().add("Set-Cookie", "handler=1");
			return ResponseEntity.ok("cookies");
		}

		@PostMapping("/body")
		String body(@RequestBody String body) {
			return body;
		}

	}

}
