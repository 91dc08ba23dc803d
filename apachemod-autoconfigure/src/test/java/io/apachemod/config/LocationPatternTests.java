package io.apachemod.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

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
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/** A location in properties guards what a route with its pattern answers. */
class LocationPatternTests {

	private static TestServer server;

	@BeforeAll
	static void start() {
		server = TestServer.start("""
				apachemod.locations:
				  - { path: "/text/{id}", require: [all denied], header: ["always set X-Id %{MATCH_ID}e"] }
				  - { path: "/number/{id:[0-9]{2,3}}/x", require: [all denied] }
				  - { path: "/rest/{*rest}", require: [all denied] }
				  - { path: "/file/{name}.{type}", require: [all denied] }
				  - { path: "/one/?", require: [all denied] }
				  - { path: "/star/*/x", require: [all denied] }
				  - { path: "/deep/{id}/**", require: [all denied] }
				  - { path: "/class/[0-9]", require: [all denied] }
				""", App.class);
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	@ParameterizedTest
	@ValueSource(strings = { "/text/1", "/text/1;a=b", "/text;a=b/1", "/t%65xt/1", "/text/a%2Fb", "/text/a%252Fb",
			"/text/%25", "/text/%3B", "/text/a%0Ab", "/text/%FF", "/text/1/", "/text/", "/text", "/text/1/2", "/TEXT/1",
			"/number/12/x", "/number/%31%32/x", "/number/1/x", "/number/12;a/x", "/rest", "/rest/", "/rest/a/b",
			"/rests", "/file/a.b", "/file/a", "/one/a", "/one/%2F", "/one/ab", "/star/a/x", "/star/a/b/x", "/deep/1",
			"/deep/1/a/", "/deep" })
	void guardsWhatTheRouteAnswers(String target) {
		int open = server.get("/open" + target).status();
		// A container refuses some spellings before any filter
		int unrouted = (open == 400 && WebStack.current().isServlet()) ? 400 : 404;
		assertThat(server.get(target).status()).isEqualTo((open == 200) ? 403 : unrouted);
	}

	@ParameterizedTest
	@ValueSource(strings = { "/text/..", "/text/.", "/text/%2e%2e", "/rest/../x", "/deep/1/../..", "/star/../x" })
	void dotSegmentsDoNotLeadPastTheGuard(String target) throws IOException {
		assertThat(server.raw("GET " + target + " HTTP/1.0\r\nHost: a\r\n\r\n")).matches("(?s)HTTP/1\\.[01] 4.*");
	}

	@Test
	void variablesAreSetAndHttpdsReadingHoldsToo() {
		assertThat(server.get("/text/7").header("X-Id")).isEqualTo("7");
		assertThat(server.get("/text/%7Bid%7D/below").status()).isEqualTo(403);
		assertThat(server.get("/class/7").status()).isEqualTo(403);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			locations: [{ path: "/a/{id" }] | no pattern of a route
			locations: [{ path: "/a/{*rest}/b" }] | no pattern of a route
			locations: [{ path: "/a/{id}/[0-9]" }] | outside a variable
			locations: [{ match: "^/a/{id}" }] | match only themselves
			files: [{ name: "*.{bak,old}" }] | match only themselves
			directories: [{ path: "/srv/{user}" }] | match only themselves
			proxy.pass: ["/admin/** !"] | ProxyPassMatch
			proxy.pass: ["/a/{id} http://127.0.0.1:1/"] | ProxyPassMatch
			locations: [{ path: "/a/{id}", proxy.pass: ["http://127.0.0.1:1/"] }] | ProxyPassMatch
			redirect: ["403 /a/{id}"] | RedirectMatch
			alias: ["/a/* /srv"] | AliasMatch
			rewrite.rule: ["^/a/{id} - [F]"] | regular expression
			cache.disable: ["/a/{id}"] | no prefix
			""")
	void patternThatWouldMatchNothingIsRefused(String setting, String remedy) {
		assertThatExceptionOfType(InvalidConfigurationException.class)
			.isThrownBy(() -> TestServer.start("apachemod." + setting).close())
			.withMessageContainingAll("apachemod.", remedy);
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void fileKeepsHttpdsReadingAndSaysSo(@TempDir Path root, CapturedOutput output) {
		try (ConfServer conf = ConfServer.start(Wire.HTTP_1_1, root, "", App.class)) {
			assertThat(
					conf.load("<Location /text/{id}>~Require all granted~Redirect 410~</Location>~Redirect 403 /text/*")
						.get("/text/1")
						.status())
				.isEqualTo(200);
			assertThat(output).contains("the braces in /text/{id}", "the pattern in Redirect /text/*");
		}
	}

	@Test
	void restrictionBehindBracesInAFileIsRefusedAndItsRemediesHold(@TempDir Path root) {
		try (ConfServer conf = ConfServer.start(Wire.HTTP_1_1, root, "", App.class)) {
			for (String section : List.of("Location /text/{id}", "LocationMatch ^/text/{id}", "Location ~ ^/text/{id}",
					"Directory /srv/{user}", "Files *.{bak,old}")) {
				for (String rule : List.of("Require all denied", "Deny from all", "Require valid-user",
						"<Limit POST>~Require ip 192.0.2.1~</Limit>", "<If true>~Require all denied~</If>",
						"<RequireAll>~Require all granted~Require not ip 192.0.2.1~</RequireAll>")) {
					String name = section.split(" ", 2)[0];
					String text = "<" + section + ">\n" + rule.replace('~', '\n') + "\n</" + name + ">";
					assertThatExceptionOfType(InvalidConfigurationException.class).as(text).isThrownBy(() -> {
						Files.writeString(root.resolve("section.conf"), text);
						conf.load("Include section.conf");
					}).withMessageContainingAll("section.conf", "guard nothing", name.replace("Match", "") + "Match>");
				}
			}
			assertThat(conf.load("<Location /text/*>~Require all denied~</Location>").get("/text/1").status())
				.isEqualTo(403);
			TestServer literal = conf.load("<LocationMatch ^/text/\\{id>~Require all denied~</LocationMatch>");
			assertThat(literal.get("/text/%7Bid%7D").status()).isEqualTo(403);
		}
	}

	@RestController
	@RequestMapping({ "", "/open" })
	static class App {

		@RequestMapping({ "/text/{id}", "/number/{id:[0-9]{2,3}}/x", "/rest/{*rest}", "/file/{name}.{type}", "/one/?",
				"/star/*/x", "/deep/{id}/**" })
		String routed() {
			return "routed";
		}

	}

}
