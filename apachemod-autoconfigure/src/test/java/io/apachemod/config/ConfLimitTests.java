package io.apachemod.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.IntFunction;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.apachemod.engine.Reloader;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

class ConfLimitTests {

	@TempDir
	static Path root;

	private static TestServer server;

	@BeforeAll
	static void start() throws IOException {
		Files.createFile(root.resolve("empty.conf"));
		server = TestServer.start("apachemod.config-file: '" + Files.createFile(root.resolve("httpd.conf")) + "'");
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	private static void load(String content) throws IOException {
		Files.writeString(root.resolve("httpd.conf"), content);
		server.bean(Reloader.class).reload();
	}

	private static void assertLimit(int limit, String refusal, IntFunction<String> content) throws IOException {
		load(content.apply(limit));
		assertThatExceptionOfType(InvalidConfigurationException.class).isThrownBy(() -> load(content.apply(limit + 1)))
			.withMessageContaining(refusal);
	}

	@Test
	void nestedSections() throws IOException {
		assertLimit(32, "Sections are nested", (deep) -> "<If true>\n".repeat(deep) + "</If>\n".repeat(deep));
	}

	@Test
	void nestedExpressions() throws IOException {
		assertLimit(64, "expression is nested",
				(deep) -> "<If \"" + "(".repeat(deep - 1) + "true" + ")".repeat(deep - 1) + "\">\n</If>");
	}

	@Test
	void nestedMapLookups() throws IOException {
		assertLimit(16, "Map lookups are nested",
				(deep) -> "RewriteMap m int:tolower\nRewriteRule a /" + "${m:".repeat(deep) + "$0" + "}".repeat(deep));
	}

	@ParameterizedTest
	@ValueSource(strings = { "RewriteRule ^%s -", "<FilesMatch ^%s>\n</FilesMatch>", "<Files *%s>\n</Files>" })
	void lengthOfAPattern(String line) throws IOException {
		assertLimit(32_768, "longer than 32768 characters", (length) -> line.formatted("a".repeat(length - 1)));
	}

	@Test
	void looksOfASearch() {
		// From each place, this looks at all that follows, and at most twice
		Regex regex = Regex.of("c*[ab]", false);
		assertThat(regex.test("c".repeat(1_400))).isFalse();
		assertThatIllegalStateException().isThrownBy(() -> regex.test("c".repeat(2_100)));
		assertThat(Regex.of("[ab]", false).test("c".repeat(3_000_000))).isFalse();
	}

	@Test
	void nestedIncludes() throws IOException {
		for (int deep = 1; deep <= 33; deep++) {
			Files.writeString(root.resolve(deep + ".conf"), (deep > 1) ? "Include " + (deep - 1) + ".conf" : "");
		}
		assertLimit(32, "more than 32 deep", "Include %d.conf"::formatted);
	}

	@Test
	void directoriesBelowAnInclude() throws IOException {
		Files.createFile(Files.createDirectories(root.resolve("d/".repeat(33))).resolve("a.conf"));
		assertLimit(32, "more than 32 deep", (deep) -> "Include " + "d/".repeat(34 - deep));
	}

	@Test
	void timeoutOfTheProxy() throws IOException {
		assertLimit(7 * 86_400, "to 7d", "ProxyTimeout %d"::formatted);
	}

	@Test
	void includedFiles() throws IOException {
		assertLimit(10_000, "more than 10000 files", "Include empty.conf\n"::repeat);
	}

	@Test
	void lengthOfALine() throws IOException {
		assertLimit(1 << 20, "longer than 1 MB", (length) -> "Define a " + "b".repeat(length - 2));
	}

	@Test
	void sizeOfAFile() throws IOException {
		assertLimit(16 << 20, "larger than 16 MB", "#"::repeat);
	}

}
