package io.apachemod.mod.include;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * What the parity suite cannot ask httpd: controllers, limits, failures and the cache.
 */
class IncludeTests {

	@TempDir
	static Path root;

	private static TestServer server;

	private static IncludeApp app;

	@BeforeAll
	static void start() throws IOException {
		Path conf = Files.writeString(root.resolve("httpd.conf"), """
				DocumentRoot "%s"
				Options +Includes
				SSIErrorMsg ERR
				SSIMaxSubrequests 50
				AddType text/html .shtml
				AddOutputFilter INCLUDES .shtml
				RewriteEngine On
				RewriteRule ^/pretty$ /dir/rewritten.shtml
				<Location /app>
					SetOutputFilter INCLUDES
				</Location>
				<Location /twice.shtml>
					SetOutputFilter INCLUDES
				</Location>
				<Location /typed>
					AddOutputFilterByType INCLUDES text/html
					AddType text/html .css
					CacheEnable mem
				</Location>
				<Location /cached>
					CacheEnable mem
					CacheStorePrivate On
					Header set Cache-Control "public, max-age=600"
				</Location>
				<Location /members.txt>
					Require expr "req('X-Member') == 'yes'"
				</Location>
				""".formatted(Files.createDirectory(root.resolve("www"))));
		server = TestServer.start("apachemod.config-file: '" + conf + "'", IncludeApp.class);
		app = server.bean(IncludeApp.class);
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	private static String file(String path, String content) throws IOException {
		Path file = root.resolve("www" + path);
		Files.createDirectories(file.getParent());
		Files.writeString(file, content);
		return path;
	}

	private static String parse(String page, String... headers) {
		return server.call("POST", "/app/page", headers).body(page.getBytes(StandardCharsets.UTF_8)).send().text();
	}

	@Test
	void filesAndControllersIncludeEachOther() throws IOException {
		file("/both.shtml", "[<!--#include virtual='part/say?text=hi' -->]");
		assertThat(parse("a<!--#include virtual='/both.shtml' -->b")).isEqualTo("a[hi]b");
	}

	@Test
	void partsPassTheApplicationsWebFilters() throws IOException {
		file("/guarded.txt", "secret");
		file("/guarded.shtml", "<!--#include virtual='guarded.txt' -->,<!--#include file='guarded.txt' -->");
		assertThat(server.get("/guarded.shtml").text()).isEqualTo("ERR,ERR");
	}

	@Test
	void partThatFailsAtOnceLeavesTheErrorText() {
		assertThat(parse("a<!--#include virtual='/part/throws' -->b<!--#include virtual='/../x' -->c"))
			.isEqualTo("aERRbERRc");
	}

	@Test
	void partThatFailsMidwayBreaksThePageAtAnyDepth() throws IOException {
		file("/breaks.shtml", "a<!--#include virtual='/part/breaks' onerror='/part/count' -->end");
		file("/around.shtml", "a<!--#include file='breaks.shtml' -->end");
		for (String page : List.of("/breaks.shtml", "/around.shtml")) {
			Reply reply = server.call("GET", page).start();
			assertThat(reply.isBrokenOff()).isTrue();
			assertThat(reply.textSoFar()).doesNotContain("end");
		}
	}

	@Test
	void topOfThePageLeavesBeforeASlowPart() throws IOException {
		file("/slow.shtml", "top<!--#include virtual='/part/awaited' -->end");
		Reply reply = server.call("GET", "/slow.shtml", "Accept-Encoding: gzip").open();
		Eventually.holds(() -> assertThat(reply.textSoFar()).isEqualTo("top"));
		app.awaited.tryEmitValue("-");
		assertThat(reply.awaitEnd().text()).isEqualTo("top-end");
	}

	@Test
	void clientThatReadsNothingHoldsThePartUpAndEndsItByLeaving() throws IOException {
		file("/endless.shtml", "<!--#include virtual='/part/endless' -->");
		try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
			socket.getOutputStream()
				.write("GET /endless.shtml HTTP/1.1\r\nHost: a\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
			AtomicLong before = new AtomicLong(-1);
			Eventually.holds(
					() -> assertThat(app.produced.get()).isPositive().isEqualTo(before.getAndSet(app.produced.get())));
			assertThat(app.produced.get()).isLessThan(64 << 20);
		}
		Eventually.holds(() -> assertThat(app.cancelled).isTrue());
	}

	@Test
	void largeFileIsParsedBlockByBlock() throws IOException {
		String line = "x".repeat(991) + "<!--#echo var='DOCUMENT_NAME' -->";
		assertThat(server.get(file("/large.shtml", line.repeat(700) + "<")).text())
			.isEqualTo(("x".repeat(991) + "large.shtml").repeat(700) + "<");
	}

	@Test
	void conditionsAndRangesGetTheWholePage() throws IOException {
		String page = "n=<!--#include virtual='/part/count' -->";
		for (String path : List.of(file("/fresh.shtml", page), file("/typed/fresh.css", page), "/app/tagged",
				"/typed/tagged")) {
			for (String header : List.of("If-None-Match: *", "If-None-Match: \"1\"", "Range: bytes=0-3")) {
				Reply reply = server.get(path, header);
				assertThat(reply.status()).as(path + " " + header).isEqualTo(200);
				assertThat(reply.text()).isEqualTo("n=" + app.counter.get());
				assertThat(reply.headers().headerNames()).map((name) -> name.toLowerCase(Locale.ROOT))
					.doesNotContain("etag", "last-modified", "accept-ranges");
			}
		}
	}

	@Test
	void otherTypesKeepTheirConditionsAndRanges() throws IOException {
		file("/typed/plain.txt", "0123456789");
		assertThat(server.get("/typed/plain.txt", "If-None-Match: *").status()).isEqualTo(304);
		assertThat(server.get("/typed/plain.txt", "Range: bytes=0-3").text()).isEqualTo("0123");
	}

	@Test
	void headHasTheRightLengthOrNone() throws IOException {
		assertThat(server.call("HEAD", file("/short.shtml", "a<!--#echo var='no' -->")).send().header("Content-Length"))
			.isEqualTo("7");
		file("/two.txt", "22");
		for (String path : List.of(file("/head.shtml", "<!--#include file='two.txt' -->b"), "/app/tagged")) {
			Reply reply = server.call("HEAD", path).send();
			assertThat(reply.status()).isEqualTo(200);
			assertThat(reply.header("Content-Length")).as(path).isNull();
		}
	}

	@Test
	void partOfOneUserDoesNotReachAnotherThroughTheCache() throws IOException {
		file("/members.txt", "secret");
		file("/cached/page.shtml", "<!--#include virtual='/members.txt' -->");
		assertThat(server.get("/cached/page.shtml", "X-Member: yes").text()).isEqualTo("secret");
		assertThat(server.get("/cached/page.shtml").text()).isEqualTo("ERR");
		assertThat(server.get("/typed/tagged").header("Cache-Control")).isEqualTo("private");
	}

	@Test
	void fileNeverLeavesTheDirectory() throws IOException {
		file("/outside.txt", "secret");
		file("/dir/.htpasswd", "secret");
		file("/dir/in.txt", "in");
		Files.createSymbolicLink(root.resolve("www/dir/link.txt"), root.resolve("www/outside.txt"));
		file("/dir/page.shtml", "<!--#include file='$HTTP_X_NAME' -->,<!--#fsize file='$HTTP_X_NAME' -->");
		assertThat(server.get("/dir/page.shtml", "X-Name: in.txt").text()).isEqualTo("in,  2 ");
		for (String name : List.of("../outside.txt", "%2e%2e/outside.txt", "..;/outside.txt", "/outside.txt",
				"link.txt", ".htpasswd", root + "/www/dir/in.txt", "in.txt?a", ".")) {
			assertThat(server.get("/dir/page.shtml", "X-Name: " + name).text()).as(name).isEqualTo("ERR,ERR");
		}
		assertThat(parse("<!--#include file='outside.txt' -->")).isEqualTo("ERR");
	}

	@Test
	void fileIsFoundBesideARewrittenPage() throws IOException {
		file("/dir/rewritten.shtml", "<!--#include file='beside.txt' -->");
		file("/dir/beside.txt", "right");
		file("/beside.txt", "wrong");
		assertThat(server.get("/pretty").text()).isEqualTo("right");
	}

	@Test
	void recursionEnds() throws IOException {
		assertThat(server.get(file("/self.shtml", "a<!--#include file='self.shtml' -->")).text())
			.isEqualTo("a".repeat(11) + "ERR");
		String wide = server.get(file("/wide.shtml", "a" + "<!--#include virtual='wide.shtml' -->".repeat(20))).text();
		assertThat(wide.replace("ERR", "").length()).isBetween(11, 51);
	}

	@Test
	void tagsAndVariablesAreBounded() {
		assertThat(parse("a<!--#set var='x' value='" + "-->".repeat(5000) + "' -->b")).isEqualTo("aERRb");
		assertThat(parse("<!--#set var='x' value='1' -->" + "<!--#set var='x' value='$x$x' -->".repeat(18)))
			.isEqualTo("ERRERR");
		assertThat(parse(IntStream.range(0, 1001)
			.mapToObj("<!--#set var='v%d' value='1' -->"::formatted)
			.collect(Collectors.joining()))).isEqualTo("ERR");
		assertThat(parse("<!--#if expr='true' -->".repeat(3000) + "deep")).isEqualTo("deep");
	}

	@Test
	void nothingIsRunOrReadFromOutsideTheSite() {
		assertThat(parse("<!--#exec cmd='true' -->,<!--#exec cgi='/part/count' -->,"
				+ "<!--#if expr=\"file('pom.xml') != ''\" -->a<!--#else -->b<!--#endif -->"))
			.isEqualTo("ERR,ERR,ERR");
	}

	@Test
	void clientsTextIsNeitherTagNorMarkup() throws IOException {
		String header = "X-Text: <!--#echo var='DOCUMENT_NAME' -->$DOCUMENT_NAME";
		String escaped = "&lt;!--#echo var=&#39;DOCUMENT_NAME&#39; --&gt;$DOCUMENT_NAME";
		assertThat(parse("<!--#set var='a' value='$HTTP_X_TEXT' --><!--#echo var='a' -->", header)).isEqualTo(escaped);
		assertThat(parse("<!--#config errmsg='$HTTP_X_TEXT' --><!--#bad -->", header)).isEqualTo(escaped);
		file("/twice.shtml", "<!--#echo encoding='none' var='HTTP_X_TEXT' -->");
		assertThat(server.get("/twice.shtml", header).text()).isEqualTo(header.substring(8));
		assertThat(parse("<!--#include virtual='/part/say?text=%3C!--%23bad%20--%3E' -->")).isEqualTo("<!--#bad -->");
		assertThat(server.get("/app/refusal?reason=%3C!--%23bad%20--%3E").text()).doesNotContain("ERR");
	}

	@Test
	void groupsOfAConditionAreVariables() {
		assertThat(parse("<!--#if expr='v(\"HTTP_X_ID\") =~ /n(\\d+)/' --><!--#echo var='1' --><!--#endif -->",
				"X-Id: n42"))
			.isEqualTo("42");
	}

	@Test
	void pageInAnotherCharsetKeepsItsBytes() {
		byte[] page = "é<!--#set var='a' value='ü' --><!--#echo var='a' -->".getBytes(StandardCharsets.ISO_8859_1);
		assertThat(server.call("POST", "/app/page").body(page).send().bytes())
			.isEqualTo("éü".getBytes(StandardCharsets.ISO_8859_1));
	}

}
