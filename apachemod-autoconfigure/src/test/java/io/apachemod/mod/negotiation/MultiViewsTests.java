package io.apachemod.mod.negotiation;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

/** What the parity suite cannot show: the application, the cache and compression. */
class MultiViewsTests {

	@TempDir
	static Path root;

	private static TestServer server;

	@BeforeAll
	static void start() throws IOException {
		for (String name : List.of("page.html.en", "page.html.de", "index.html.en", "index.html.de", "old.html.orig",
				"shut.html", "read.html", "a:b #1.html", ".htaccess.txt")) {
			Files.setLastModifiedTime(Files.writeString(root.resolve(name), name.repeat(100)),
					FileTime.fromMillis(1_600_000_000_000L));
		}
		for (int i = 0; i < 257; i++) {
			Files.createFile(root.resolve("many." + i + ".html"));
		}
		Files.createFile(root.resolve("many.html"));
		Files.writeString(root.resolve("rules.conf"), """
				SetEnvIf Cookie lang=(.+) prefer-language=$1
				<Files shut.html>
					Require all denied
				</Files>
				<Files read.html>
					Require method GET
				</Files>
				""");
		server = start("");
	}

	private static TestServer start(String more) {
		return TestServer.start("""
				apachemod:
				  document-root: '%1$s'
				  config-file: '%1$s/rules.conf'
				  options: +MultiViews
				  add-type: [AddLanguage en .en, AddLanguage de .de]
				  language-priority: [en, de]
				  %2$s
				""".formatted(root, more), Routes.class);
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	@ParameterizedTest
	@ValueSource(strings = { "/none", "/old", "/shut", "/page/7", "/many" })
	void urlWithNoVariantsIsTheApplications(String target) {
		Reply reply = server.get(target);
		assertThat(reply.text()).isEqualTo("application");
		assertThat(reply.headers().getVary()).doesNotContain("negotiate");
	}

	@Test
	void variantsRulesForTheMethodHold() {
		assertThat(server.get("/read").status()).isEqualTo(200);
		assertThat(server.call("DELETE", "/read").send().status()).isEqualTo(403);
	}

	@Test
	void hiddenFileIsNotServedAsAVariant() {
		assertThat(server.get("/.htaccess").status()).isEqualTo(403);
	}

	@Test
	void loneStarAcceptsAnyType() {
		assertThat(server.get("/page", "Accept: image/gif, *; q=.2").status()).isEqualTo(200);
	}

	@Test
	void contentLocationIsEscaped() {
		assertThat(server.get("/a:b%20%231").header("Content-Location")).isEqualTo("a%3Ab%20%231.html");
	}

	@Test
	void tagOfOneVariantDoesNotValidateAnother() {
		String condition = "If-None-Match: " + server.get("/page").header("ETag");
		assertThat(server.get("/page", condition).status()).isEqualTo(304);
		assertThat(server.get("/page", condition, "Accept-Language: de").status()).isEqualTo(200);
	}

	@ParameterizedTest
	@ValueSource(strings = { ";;;", ",", "de;q=x", "-", "de;q=99999999999", "\"" })
	void malformedWishesAreNoError(String value) {
		assertThat(server.get("/page", "Accept-Language: " + value, "Accept-Charset: " + value, "Accept: " + value)
			.status()).isIn(200, 406);
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void cacheAndCompressionKeepVariantsApart(boolean quick) {
		try (TestServer cached = start("cache: { enable: [mem /], quick-handler: " + quick + " }")) {
			for (String target : List.of("/page", "/")) {
				for (boolean again : List.of(false, true)) {
					for (String language : List.of("de", "en")) {
						String file = (target.equals("/") ? "index" : "page") + ".html." + language;
						Reply reply = cached.get(target, "Accept-Language: " + language, "Accept-Encoding: gzip");
						assertThat(reply.text()).startsWith(file);
						assertThat(reply.coding()).isEqualTo("gzip");
						assertThat(reply.header("Content-Location")).isEqualTo(file);
						assertThat(reply.headers().getVary()).map(String::toLowerCase)
							.containsExactlyInAnyOrder("negotiate", "accept-language", "accept-encoding");
						assertThat(reply.headers().containsHeader("Age")).isEqualTo(again);
					}
				}
				assertThat(cached.get(target, "Accept-Language: en", "Cookie: lang=de").header("Content-Language"))
					.isEqualTo("de");
			}
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			language-priority: [en, no]               | quotes
			language-priority: [e/n]                  | pt-BR
			force-language-priority: [none, fallback] | None alone
			force-language-priority: always           | fallback
			""")
	void badSettingNamesItsRemedy(String setting, String remedy) {
		assertThatException().isThrownBy(() -> TestServer.start("apachemod." + setting))
			.withStackTraceContaining(remedy);
	}

	@RestController
	static class Routes {

		@GetMapping("/**")
		String any() {
			return "application";
		}

	}

}
