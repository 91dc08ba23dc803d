package io.apachemod.soak;

import java.io.IOException;
import java.nio.file.Path;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

@Tag("interop")
@Timeout(240)
class MemorySoakTests {

	private static final Content LARGE = new Content(1, Soak.size(16, 1024) * Soak.MB);

	private static SoakServer server;

	@BeforeAll
	static void start(@TempDir Path directory) throws IOException {
		server = new SoakServer(directory, "lru");
	}

	@AfterAll
	static void stop() throws IOException {
		try (SoakServer ending = server) {
			Soak.report("at the end", ending.assertAtRestAndWatched());
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "identity", "gzip", "deflate", "br", "zstd" })
	void largeBodyGoesDownAndUp(String coding) throws IOException {
		try (Client client = server.connect()) {
			// deflate is accepted, but not offered
			if (!coding.equals("deflate")) {
				// brotli4j's own stream misses an end that falls on the end of its window
				Content download = new Content(2, LARGE.size() + 1000);
				client.get("/quick/stream" + download.query(), coding).expect(download);
				assertThat(client.header("Content-Encoding")).isEqualTo(coding.replace("identity", ""));
			}
			client.upload("/quick/verify" + LARGE.query(), coding, LARGE);
			assertThat(client.text()).isEqualTo("right");
		}
		Soak.report(LARGE.size() / Soak.MB + " MB in " + coding, server.census());
	}

	/** Each body is larger than the heap. */
	@OnlyOn(stacks = { WebStack.TOMCAT, WebStack.JETTY }, because = "These are ways of the Servlet API")
	@ParameterizedTest
	@CsvSource({ "written, identity", "streaming, zstd", "printed, gzip" })
	void bodyOfAServletGoesDownAndUp(String kind, String coding) throws IOException {
		Content content = new Content(5, Soak.size(100, 1024) * Soak.MB);
		try (Client client = server.connect()) {
			client.get(SoakServer.page("quick", kind, content).target(), coding).expect(content);
			assertThat(client.header("Content-Encoding")).isEqualTo(coding.replace("identity", ""));
			client.upload("/quick/read" + content.query(), coding, content);
			assertThat(client.text()).isEqualTo("right");
		}
		Soak.report(content.size() / Soak.MB + " MB " + kind + " in " + coding, server.census());
	}

	@Test
	void evictionLeavesABodyThatIsBeingSent() throws Exception {
		SoakServer.Page page = SoakServer.page("mem", "stream", new Content(7, 6 * Soak.MB));
		server.fetch(page, "identity");
		try (Client slow = server.connect()) {
			assertThat(slow.get(page.target(), "identity").status()).isEqualTo(200);
			assertThat(slow.wasHit()).isTrue();
			Soak.visits(1000, 100, (number, random) -> server
				.fetch(SoakServer.page("mem", "whole", new Content(number, 250_000)), "identity"));
			assertThat(server.fetch(page, "identity")).as("still stored").isFalse();
			server.census();
			slow.expectBody(page.content());
		}
	}

}
