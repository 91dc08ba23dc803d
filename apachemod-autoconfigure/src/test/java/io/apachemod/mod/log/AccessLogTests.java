package io.apachemod.mod.log;

import java.nio.file.Path;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.apachemod.testing.Eventually;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class AccessLogTests {

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			'"%m %U" tiny, tiny' | GET /a
			'"%U"'               | /a
			combined             | 127.0.0.1 - - .* "GET /a HTTP/1.1" 404 .* "-" "agent"
			'"%U" unused'        | 127.0.0.1 - - .* "GET /a HTTP/1.1" 404 \\d+
			""")
	void transferLogTakesTheFormatThatHasNoName(String formats, String line, @TempDir Path directory) {
		Path log = directory.resolve("log");
		try (TestServer server = TestServer.start("apachemod: { log-format: ['%s'], custom-log: ['TransferLog %s'] }"
			.formatted(formats.replace(", ", "', '"), log))) {
			server.get("/a", "User-Agent: agent");
			Eventually.holds(() -> assertThat(log).content().matches(line + "\\R"));
		}
	}

	@Test
	void unknownNameStopsStartUp() {
		assertThatThrownBy(
				() -> TestServer.start("apachemod: { log-format: [combind], custom-log: [TransferLog slf4j] }").close())
			.hasMessageContaining("The nearest is 'combined'");
	}

}
