package io.apachemod.demo;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.util.ObjectUtils;

import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

class ExamplesTests {

	private static final String FORM = "Content-Type: application/x-www-form-urlencoded";

	@RegisterExtension
	static final TestServers servers = new TestServers(DemoApplicationTests.SETTINGS, DemoApplication.class);

	private final TestServer server = servers.plain();

	private Reply post(String target, String form, String... headers) {
		return this.server.call("POST", target, ObjectUtils.addObjectToArray(headers, FORM))
			.body(form.getBytes(StandardCharsets.UTF_8))
			.send();
	}

	@Test
	void echoShowsEverythingEscaped() {
		assertThat(post("/echo?a=1&a=%3Cb%3E", "k=%C3%A9&k=x+y&%3Ci%3E", "X-Name: <script>").text()).contains(
				"<th>X-Name<td>&lt;script&gt;", "<th>a<td>1\n<tr><th>a<td>&lt;b&gt;", "<th>k<td>é\n<tr><th>k<td>x y",
				"<th>&lt;i&gt;<td>\n");
		assertThat(post("/echo", "k=" + "x".repeat(8191)).status()).isEqualTo(413);
		assertThat(post("/echo", "k=%zz").status()).isEqualTo(400);
		assertThat(this.server.call("PUT", "/echo").send().header("Allow")).isEqualTo("GET,HEAD,POST");
	}

	@Test
	void checksumIsOfTheFileAndObeysItsRules() throws NoSuchAlgorithmException {
		byte[] file = this.server.get("/download/primes.txt").bytes();
		for (String algorithm : List.of("MD5", "SHA-1")) {
			assertThat(this.server.get("/download/primes.txt.sum" + (algorithm.equals("MD5") ? "" : "?sha1")).text())
				.isEqualTo("Size: %d\n%s: %s\n", file.length, algorithm,
						HexFormat.of().formatHex(MessageDigest.getInstance(algorithm).digest(file)));
		}
		assertThat(Stream.of("/none.sum", "/members.sum").map((path) -> this.server.get(path).status()))
			.containsExactly(404, 403);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			/a     | Hello        | true  | Ann
			/a/b   | Good morning | true  | Ann, Bob
			/a/b/c | Good morning | false | Ann, Bob
			""")
	void settingsMerge(String path, String text, boolean loud, String guests) {
		assertThat(this.server.get(path).text()).isEqualTo("text: %s\nloud: %s\nguests: [%s]\n", text, loud, guests);
	}

	@Test
	void newsPageIsAController() {
		assertThat(this.server.get("/news/20260101/09/index.html").text())
			.isEqualTo("The news of 2026-01-01 at 09 o'clock\n");
		assertThat(Stream.of("/news/20261301/09/index.html", "/news/20260101/24/index.html")
			.map((path) -> this.server.get(path).status())).containsExactly(400, 404);
	}

	@Test
	void textBecomesAPage() {
		Reply page = this.server.get("/code.txt");
		assertThat(page.header("Content-Type")).startsWith("text/html");
		assertThat(page.text()).startsWith("<!DOCTYPE html>")
			.endsWith("<pre>\nif (a &lt; b &amp;&amp; b &gt; c) {\n    print(\"&lt;ordered&gt;\");\n}\n</pre>\n");
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void snoopSeesBothDirections(CapturedOutput output) {
		try (TestServer snooping = TestServer.start(
				DemoApplicationTests.SETTINGS + "demo.snoop: true\nlogging.level.io.apachemod.demo: info",
				DemoApplication.class)) {
			snooping.get("/a");
			Eventually.holds(() -> assertThat(output).contains("> GET /a HTTP/1.1%0d%0a", "< HTTP/1.1 200 OK",
					"guests: [Ann]", " closed"));
		}
	}

	@Test
	void ownMethodWorksAndShowsInAllow() {
		String url = "/api/primes?below=5";
		this.server.get(url);
		assertThat(this.server.call("PURGE", url).send().status()).isEqualTo(204);
		assertThat(this.server.get(url).header("Cache-Status")).contains("uri-miss");
		assertThat(Stream.of("OPTIONS", "PUT").map((method) -> this.server.call(method, url).send().header("Allow")))
			.allSatisfy((allow) -> assertThat(allow).contains("GET", "PURGE"));
	}

	@Test
	void loginByCookieShowsNoDialog() {
		Reply stranger = this.server.get("/club/", "Cookie: login=" + UUID.randomUUID());
		assertThat(stranger.header("Location")).endsWith("/login.html");
		assertThat(stranger.header("WWW-Authenticate")).isNull();
		assertThat(Stream.of("name=guest&password=no", "name='--&password=demo", "")
			.map((form) -> post("/login", form).header("Set-Cookie")))
			.allMatch((cookie) -> cookie.startsWith("login=;"));
		String cookie = "Cookie: a=b; "
				+ post("/login", "name=guest&password=demo").header("Set-Cookie").split(";", 2)[0];
		assertThat(this.server.get("/club/", cookie).text()).isEqualTo("Welcome, guest\n");
		post("/logout", "", cookie);
		assertThat(this.server.get("/club/", cookie).status()).isEqualTo(303);
	}

	@ParameterizedTest
	@ValueSource(strings = { "/echo", "/download/primes.txt.sum", "/a", "/news/20260101/09/index.html", "/code.txt",
			"/visit.xml", "/motto.txt" })
	void headIsAnsweredAsGetIs(String path) {
		Reply get = this.server.get(path);
		Reply head = this.server.call("HEAD", path).send();
		assertThat(head.status()).isEqualTo(200);
		assertThat(head.header("Content-Type")).isEqualTo(get.header("Content-Type"));
		if (!path.equals("/echo")) {
			assertThat(head.header("Content-Length")).isIn(null, Integer.toString(get.bytes().length));
		}
	}

	@Test
	void loginGuardsTheWholeLocation() {
		assertThat(Stream.of("/club", "/club/more").map((path) -> this.server.get(path).status())).containsOnly(303);
	}

	@Test
	void xmlElementsGoToTheProviderOfTheirNamespace() {
		assertThat(this.server.get("/visit.xml", "User-Agent: <a&b>").text())
			.contains("<browser>&lt;a&amp;b&gt;</browser>", "<method>GET</method>");
	}

}
