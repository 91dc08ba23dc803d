package io.apachemod.engine;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.rewrite.RewriteMap;
import io.apachemod.request.Request;
import io.apachemod.testing.AnyPath;
import io.apachemod.testing.Coded;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Rules in front of an application, written in YAML, and where we differ from httpd on
 * purpose.
 */
class RulesWireTests {

	@TempDir
	static Path root;

	private static TestServer server;

	@BeforeAll
	static void start() throws IOException {
		for (String name : List.of("www/open/a.txt", "www/closed/a.txt", "www/hidden/a.txt", "www/.htpasswd",
				"www/z/a.txt", "www/z/old.txt", "www/z/old.txt.gz", "aliased/a.txt", "aliased-private/a.txt",
				"secret.txt")) {
			Files.createDirectories(root.resolve(name).getParent());
			Files.writeString(root.resolve(name), "file " + name);
		}
		Files.write(root.resolve("www/z/a.txt.br"), Coded.encode("br", "from br".getBytes(StandardCharsets.UTF_8)));
		Files.write(root.resolve("www/z/a.txt.gz"), Coded.encode("gzip", "from gz".getBytes(StandardCharsets.UTF_8)));
		Files.setLastModifiedTime(root.resolve("www/z/old.txt.gz"), FileTime.fromMillis(0));
		server = TestServer
			.start("""
					apachemod:
					  document-root: ROOT/www
					  alias: [/aliased/ ROOT/aliased, "AliasMatch ^/match(.*) ROOT/aliased/$1"]
					  redirect: ["RedirectMatch ^/back/(.*) /$1"]
					  header: ["always set X-Path expr=%{REQUEST_URI}"]
					  custom-log: ['ROOT/access.log "%m %U %<s %>s %{ratio}n %b %400{X-Test}i \\"%{X-Test}i\\" %{%Y}t%k" env=LOGGED']
					  set-env-if: [X-Test . LOGGED, REDIRECT_LOGGED . LOGGED]
					  deflate.filter-note: [ratio]
					  rewrite.rule:
					    - ^/closed/away /echo
					    - ^/refused/ - [F]
					    - ^/to/(.*) /$1
					    - ^/pt/(.*) /$1 [PT]
					    - RewriteCond %{QUERY_STRING} ^f=(.*)
					    - RewriteRule ^/get /open/%1
					    - ^/search/(.*) /echo?q=$1 [QSA]
					    - ^/out/(.*) /echo?q=$1 [R,QSA]
					    - ^/mapped/(.*) /echo/${reverse:$1}
					    - ^/etc-like/(.*) /etc/$1
					    - ^/round - [N]
					    - ^/(.*a){30}x /echo
					  directories:
					    - { path: ROOT/www/hidden, require: [all denied] }
					    - { path: ROOT/www/open, rewrite.rule: ["^dl/(.*) pub/$1 [END]", "^r/(.*) /echo/$1 [R]", "^(f.*) front?p=$1 [L]"] }
					    - { path: ROOT/www/z, compression.precompressed: true }
					  files:
					    - { match: '\\.bak$', require: [all denied] }
					  locations:
					    - { path: /closed, require: [all denied] }
					    - { path: /echo/new, header: [set X-Section new], limits: [{ except: [GET], require: [all denied] }] }
					    - { path: /fails, error-document: [409 /echo/sorry, 403 /echo/sorry, '500 "Sorry for %{REQUEST_URI}"', 404 /open/a.txt] }
					    - { path: /spa, fallback-resource: /echo/front }
					  conditions:
					    - { if: "%{QUERY_STRING} == 'deny'", require: [all denied] }
					    - { else: true, header: [set X-Else yes] }
					"""
				.replace("ROOT", root.toString()), App.class);
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	private static String raw(String target) throws IOException {
		return server.raw("GET " + target + " HTTP/1.1\r\nHost: site.test\r\nConnection: close\r\n\r\n");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/closed/a.txt", "//closed//a.txt", "/open/../closed/a.txt", "/%63losed/a.txt",
			"/closed;x/a.txt", "/to/closed/a.txt", "/to/closed/route", "/pt/closed/a.txt", "/hidden/a.txt",
			"/hidden;x/a.txt", "/hidden/a%2Fb", "/to/hidden/a.txt", "/to/%68idden/none", "/closed/%0A", "/x/y.bak",
			"/y.bak;a", "/.htpasswd", "/open/a.txt?deny", "/redirect?to=/closed/a.txt", "/get?f=../hidden/a.txt",
			"/get?f=../../secret.txt", "/match../secret.txt", "/search/a%20b", "/search/a%0D%0Ab", "/to/open/a.txt%3Fx",
			"/closed/away", "/closed%2Fa.txt", "/.%2Fclosed/a.txt", "/closed%5Ca.txt", "/y.bak/", "/hidden%2Fa.txt",
			"/refused%2Fx", "/open/dl/%252e%252e/%252e%252e/z/a.txt" })
	void isForbidden(String target) throws IOException {
		assertThat(raw(target)).startsWith("HTTP/1.1 403");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/aliased/-private/a.txt", "/aliased/..%2Fsecret.txt", "/aliased/%2e%2e/secret.txt",
			"/open%2Fa.txt", "/..%2Fsecret.txt", "/etc-like/passwd", "/open/a.txt/more", "/open/" })
	void namesNoFileAndGoesToTheApplication(String target) throws IOException {
		assertThat(raw(target)).startsWith("HTTP/1.1 200").contains("\r\n\r\napp GET ");
	}

	@Test
	void longSegmentIsARoute() {
		assertThat(server.get("/" + "x".repeat(300)).text()).startsWith("app GET");
	}

	@Test
	void rewriteThatNamesNoFileTakesTheNewUrlAndItsSections() {
		Reply reply = server.get("/to/echo/new/%C3%A9%20x?a=%C3%A9%3F");
		assertThat(reply.text()).isEqualTo("app GET /echo/new/%C3%A9%20x a=%C3%A9%3F true");
		assertThat(List.of(reply.header("X-Section"), reply.header("X-Else"))).containsExactly("new", "yes");
		assertThat(server.call("POST", "/to/echo/new").send().status()).isEqualTo(403);
		assertThat(server.get("/search/%C3%A9?b=%3F").text()).startsWith("app GET /echo q=%C3%A9&b=%3F");
		assertThat(server.get("/out/%C3%A9?b=%C3%A9").header("Location")).endsWith("/echo?q=%c3%a9&b=%C3%A9");
		assertThat(server.get("/open/r/a%2Fb/c").header("Location")).endsWith("/echo/a%2Fb/c");
		assertThat(server.get("/open/fancy/url").text()).startsWith("app GET /open/front p=fancy/url");
		assertThat(server.get("/mapped/abc").text()).startsWith("app GET /echo/cba");
		assertThat(server.get("/spa/deep/link").text()).startsWith("app GET /echo/front");
	}

	@Test
	void newlineSplitsNoHeaderAndLeavesNoSite() throws IOException {
		assertThat(raw("/a%0D%0AX-Evil:%201")).contains("X-Path: /a  X-Evil: 1\r\n");
		assertThat(raw("/back/%0A/evil.test")).contains("Location: http://site.test/%0a/evil.test\r\n");
		assertThat(raw("/back//evil.test")).contains("Location: http://site.test/evil.test\r\n");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/round", "/aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa", "/redirect/again",
			"/include?again" })
	void endlessWorkIsAnError(String target) {
		Reply reply = server.get(target);
		assertThat(reply.status() + " " + reply.text()).contains("500");
	}

	@Test
	void errorDocumentsAreForExceptionsAndNotForOwnResponses() {
		Reply thrown = server.call("POST", "/fails/409").send();
		assertThat(thrown.status() + " " + thrown.text()).startsWith("409 app GET /echo/sorry");
		Reply forbidden = server.get("/fails/403");
		assertThat(forbidden.status() + " " + forbidden.text()).startsWith("403 app GET /echo/sorry");
		Reply missing = server.get("/fails/404");
		assertThat(missing.status() + " " + missing.text()).isEqualTo("404 file www/open/a.txt");
		assertThat(server.get("/fails/500/%3Cb%3E").text()).isEqualTo("Sorry for /fails/500/&lt;b&gt;");
		assertThat(server.get("/fails/own").text()).isEqualTo("own");
	}

	@Test
	void redirectCarriesEnvironmentAndErrHeadersButNothingElse() {
		Reply reply = server.get("/redirect?to=/echo/carried");
		assertThat(reply.header("X-Carried")).isEqualTo("/redirect 1 null");
		assertThat(reply.header("X-Kept")).isEqualTo("yes");
		assertThat(reply.header("X-Dropped")).isNull();
	}

	@Test
	void subrequestsReachFilesAndControllersAndObeyRules() {
		Reply reply = server.get("/include?/open/a.txt,echo,/closed/a.txt,/fails/409",
				"Accept-Encoding: gzip, identity;q=0", "If-None-Match: *");
		assertThat(reply.text()).isEqualTo("file www/open/a.txt[200]app GET /echo null true[200][403][409]");
		assertThat(reply.header("ETag")).isNull();
	}

	@ParameterizedTest
	@CsvSource({ "a.txt,'gzip, br',from br", "a.txt,gzip,from gz", "a.txt,zstd,file www/z/a.txt",
			"old.txt,gzip,file www/z/old.txt" })
	void currentSiblingIsSentInAFilesPlace(String name, String accepted, String text) {
		Reply reply = server.get("/z/" + name, "Accept-Encoding: " + accepted);
		assertThat(reply.text()).isEqualTo(text);
		assertThat(reply.header("Content-Type")).isEqualTo("text/plain");
		assertThat(reply.header("Vary")).isEqualTo("Accept-Encoding");
	}

	@Test
	void logLinesAreEscapedAndHoldNotes() {
		server.get("/a%0Ab", "X-Test: \"x\"");
		int size = server.get("/redirect?to=/echo/" + "x".repeat(600), "X-Test: y", "Accept-Encoding: gzip")
			.bytes().length;
		Eventually.holds(() -> assertThat(Files.readAllLines(root.resolve("access.log"))).containsExactlyInAnyOrder(
				"GET /a\\nb 200 200 - 24 - \"\\\"x\\\"\" 20260",
				"GET /redirect 200 200 " + size * 100 / 624 + " " + size + " - \"y\" 20260"));
	}

	@RestController
	@Import(AnyPath.class)
	static class App {

		@Bean
		Clock clock() {
			return Clock.fixed(Instant.parse("2026-06-01T00:00:00Z"), ZoneOffset.UTC);
		}

		@RequestMapping("/**")
		ResponseEntity<String> echo(ServerHttpRequest seen, Request request) {
			if (request.prev() != null) {
				request.headersOut()
					.set("X-Carried", request.prev().path() + " " + request.env().getFirst("REDIRECT_MARK") + " "
							+ request.notes().getFirst("mark"));
			}
			return ResponseEntity.ok("app " + seen.getMethod() + " " + seen.getPath() + " "
					+ seen.getURI().getRawQuery() + " " + isInTheStacksOwnThread());
		}

		private static boolean isInTheStacksOwnThread() {
			return Schedulers.isInNonBlockingThread() != WebStack.current().isServlet();
		}

		@RequestMapping("/fails/{status}/**")
		ResponseEntity<String> fail(@PathVariable String status) {
			if (status.equals("own")) {
				return ResponseEntity.status(409).body("own");
			}
			throw status.equals("500") ? new IllegalStateException("expected by the test")
					: new ResponseStatusException(HttpStatus.valueOf(Integer.parseInt(status)));
		}

		@Bean
		RewriteMap reverse() {
			return (key) -> new StringBuilder(key).reverse().toString();
		}

		@Bean
		HandlerHook redirectOrInclude() {
			return (request) -> {
				if (request.path().startsWith("/redirect")) {
					request.env().set("MARK", "1");
					request.notes().set("mark", "1");
					request.headersOut().set("X-Dropped", "yes");
					request.errHeadersOut().set("X-Kept", "yes");
					request
						.internalRedirect((request.query() != null) ? request.query().substring(3) : "/redirect/again");
					return Outcome.OK;
				}
				if (!request.path().equals("/include")) {
					return Outcome.DECLINED;
				}
				request.headersOut().set("Content-Type", "text/plain");
				return Outcome.after(Flux.fromArray(request.query().replace("again", "/include?again").split(","))
					.concatMap((uri) -> request.lookUp(uri)
						.flatMap((found) -> found.run(request.output()))
						.flatMap((status) -> request.output().print("[" + status + "]")))
					.then());
			};
		}

	}

}
