package io.apachemod.servlet;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Logins;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

/** A rewrite, a redirect and a subrequest meet all that a client's request would. */
@ParameterizedClass
@EnumSource(names = { "TOMCAT", "JETTY" })
class DispatchTests {

	private static final String ANN = Logins.basic("ann", "pw");

	@TempDir
	static Path root;

	private static ConfServer conf;

	private static TestServer server;

	@Parameter
	WebStack stack;

	@BeforeParameterizedClassInvocation
	static void start(WebStack stack) {
		conf = ConfServer.start(stack, Wire.HTTP_1_1, root, """
				spring.autoconfigure.exclude:
				- org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration
				- org.springframework.boot.r2dbc.autoconfigure.R2dbcAutoConfiguration
				server.servlet.context-path: /shop
				spring.mvc.servlet.path: /app
				""", DispatchApp.class);
		conf.write("www/file.txt", "FILE");
		server = conf.load("""
				DocumentRoot ${ROOT}/www
				RewriteEngine On
				RewriteRule ^/to/(.*) /$1?a=rewritten [PT,QSA]
				RewriteRule ^/other/swap$ /app/show? [PT]
				ErrorDocument 409 /other/sorry
				ErrorDocument 503 /app/ready
				ErrorDocument 410 /app/private/show
				ErrorDocument 401 /file.txt
				RequestHeader unset Cookie "expr=%{QUERY_STRING} == 'anonymous'"
				<Location /app/page>
				Options +Includes
				SSIErrorMsg REFUSED
				SetOutputFilter INCLUDES
				</Location>
				""");
	}

	@AfterParameterizedClassInvocation
	static void stop() {
		conf.close();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			/to/other/x%20y?a=1 | other REQUEST /shop/other/x%20y /other /x y a=rewritten&a=1 [rewritten, 1] path;name;
			/other/swap?a=1     | REQUEST /shop/app/show /app /show null null null
			/to/app/callable    | called rewritten
			/to/app/forward     | other FORWARD /shop/other/x /other /x a=forwarded [forwarded, rewritten] null
			/file.txt           | FILE
			""")
	void meetsTheServletAndTheFiltersOfTheNewUrl(String target, String expected) {
		assertThat(server.get("/shop" + target).text()).isEqualTo(expected);
	}

	@Test
	void includeAfterRewriteKeepsTheRewrittenPath() {
		assertThat(server.get("/shop/to/app/include").text())
			.startsWith("[other INCLUDE /shop/app/include /app /include ")
			.endsWith(
					"[included, rewritten] null] REQUEST /shop/app/include /app /include a=rewritten [rewritten] null");
	}

	@Test
	void rewrittenQueryKeepsTheForm() {
		Reply reply = server
			.call("POST", "/shop/other/swap?a=dropped", "Content-Type: application/x-www-form-urlencoded")
			.body("a=posted".getBytes(StandardCharsets.UTF_8))
			.send();
		assertThat(reply.text()).endsWith("null [posted] null");
	}

	@Test
	void uploadIsParsedForTheServletOfTheNewUrl() {
		Reply reply = server.call("POST", "/shop/to/app/upload", "Content-Type: multipart/form-data; boundary=b")
			.body("--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"f\"\r\n\r\nDATA\r\n--b--\r\n"
				.getBytes(StandardCharsets.UTF_8))
			.send();
		assertThat(reply.text()).isEqualTo("DATA");
	}

	@Test
	void stagesStandAroundEveryOtherFilter() {
		assertThat(server.get("/shop/to/other/x").header("X-First")).isEqualTo("/shop/other/x");
		assertThat(server.get("/shop/file.txt", "X-Refuse: yes").status()).isEqualTo(418);
	}

	@Test
	void fileHasTheHeadersOfSpringSecurity() {
		assertThat(server.get("/shop/file.txt").header("X-Frame-Options")).isEqualTo("DENY");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/to/app/private/show", "/to/other/private", "/app/x/../private/show" })
	void springSecuritySeesTheUrlAsRewritten(String target) {
		assertThat(server.get("/shop" + target).status()).isIn(400, 401);
	}

	@Test
	void errorDocumentKeepsTheChallenge() {
		Reply refused = server.get("/shop/to/app/private/me");
		assertThat(refused.status() + " " + refused.text()).isEqualTo("401 FILE");
		assertThat(refused.header("WWW-Authenticate")).startsWith("Basic");
		assertThat(server.get("/shop/to/app/private/me", ANN).text()).isEqualTo("ann");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/app/conflict", "/app/late-failure" })
	void errorDocumentIsARequestOfItsOwn(String target) {
		Reply reply = server.get("/shop" + target);
		assertThat(reply.status()).isEqualTo(409);
		assertThat(reply.text()).isEqualTo("other REQUEST /shop/other/sorry /other /sorry null null path;name;");
	}

	@Test
	void errorDocumentKeepsTheSession() {
		assertThat(server.get("/shop/app/conflict").headers().get("Set-Cookie")).singleElement()
			.asString()
			.startsWith("JSESSIONID=");
	}

	@Test
	void errorDocumentCanBeAsynchronousAfterATimeOut() {
		Reply reply = server.get("/shop/app/never");
		assertThat(reply.status() + " " + reply.text()).isEqualTo("503 ready");
	}

	@Test
	void rewriteDoesNotOpenWhatTheContainerHides() {
		assertThat(server.get("/shop/to/WEB-INF/web.xml").status()).isEqualTo(404);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			/other/x?a=1      | other REQUEST /shop/other/x /other /x a=1 [1] path;name;
			/app/callable?a=2 | called 2
			/app/forward      | other FORWARD /shop/other/x /other /x a=forwarded [forwarded] null
			/app/private/me   | ann
			/app/late-failure | REFUSED
			/file.txt         | FILE
			""")
	void subrequestLeavesTheThreadOfItsPageAlone(String part, String expected) {
		assertThat(server.get("/shop/app/page?of=" + part, ANN).text()).isEqualTo(expected + "|ann true");
	}

	@Test
	void subrequestCanInclude() {
		assertThat(server.get("/shop/app/page?of=/app/include").text())
			.startsWith("[other INCLUDE /shop/app/include /app /include a=included [included] null] REQUEST");
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void subrequestDoesNotPassBySpringSecurity(CapturedOutput output) {
		assertThat(server.get("/shop/app/page?of=/app/private/show").text()).startsWith("REFUSED|");
		assertThat(output).doesNotContain("Failed to serve");
	}

	@Test
	void ruleThatTakesTheCookieTakesTheSession() {
		String cookie = "Cookie: " + server.get("/shop/app/visit").header("Set-Cookie").split(";", 2)[0];
		Reply anonymous = server.get("/shop/app/visit?anonymous", cookie);
		assertThat(anonymous.text()).isEqualTo("visit 1");
		assertThat(anonymous.header("Set-Cookie")).startsWith("JSESSIONID=");
		assertThat(server.get("/shop/app/visit", cookie).text()).isEqualTo("visit 2");
	}

	@ParameterizedTest
	@CsvSource({ "/app/page?of=/app/private/show, 200, false", "/app/gone, 410, false",
			"/app/private/show, 302, true" })
	void loginLeadsOnlyToWhatTheClientAskedFor(String target, int status, boolean saved) {
		String cookie = "Cookie: " + server.get("/shop/app/visit").header("Set-Cookie").split(";", 2)[0];
		assertThat(server.get("/shop" + target, cookie, "X-Form: yes").status()).isEqualTo(status);
		assertThat(server.get("/shop/app/saved", cookie).text()).isEqualTo(Boolean.toString(saved));
	}

	@Test
	void uploadThatBreaksOffIsNoSuccess() throws IOException {
		assumeTrue(this.stack == WebStack.TOMCAT,
				"Jetty leaves the status to an application that catches the exception");
		try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
			socket.getOutputStream()
				.write("POST /shop/app/swallow HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\nhalf"
					.getBytes(StandardCharsets.US_ASCII));
			socket.shutdownOutput();
			assertThat(new String(socket.getInputStream().readAllBytes(), StandardCharsets.US_ASCII))
				.startsWith("HTTP/1.1 400");
		}
	}

	@Test
	void endlessBodyOfAHeadEndsWithItsClient() throws IOException {
		try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
			socket.getOutputStream()
				.write("HEAD /shop/app/endless HTTP/1.1\r\nHost: a\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
			assertThat(new String(socket.getInputStream().readNBytes(12), StandardCharsets.US_ASCII)).endsWith("200");
		}
		Eventually.holds(() -> assertThat(server.bean(DispatchApp.class).endless).hasValue(0));
	}

	@Test
	void subrequestSharesTheSession() {
		Reply first = server.get("/shop/app/visit");
		String cookie = "Cookie: " + first.header("Set-Cookie").split(";", 2)[0];
		assertThat(server.get("/shop/app/page?of=/app/visit", cookie).text()).startsWith("visit 2|");
		assertThat(server.get("/shop/app/visit", cookie).text()).isEqualTo("visit 3");
	}

}
