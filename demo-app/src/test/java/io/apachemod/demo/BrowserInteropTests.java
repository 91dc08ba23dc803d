package io.apachemod.demo;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

import io.apachemod.testing.Chromium;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs browse.mjs, whose screenshots stay in {@code target/browser}. */
@Tag("interop")
class BrowserInteropTests {

	@Test
	void chromiumUsesTheDemoAndTheStatusPages() throws Exception {
		try (TestServer server = TestServer.start(DemoApplicationTests.SETTINGS.replace("0s", "300ms"),
				DemoApplication.class)) {
			Chromium.visit(server, "browse.mjs");
		}
		assertThat(Chromium.WORK.resolve("demo.png")).isNotEmptyFile();
	}

}
