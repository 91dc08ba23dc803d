package io.apachemod.mod.auth;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import io.apachemod.testing.Logins;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

class GuardedIndexTests {

	@Test
	void indexBehindALoginChallengesUnlessALaterOneServes(@TempDir Path root) throws IOException {
		Files.writeString(root.resolve("index.html"), "guarded");
		try (TestServer server = TestServer.start("""
				apachemod:
				  document-root: '%s'
				  directory-index: [index.html, open.html]
				  auth: { type: basic, name: inner, basic-provider: backwards }
				  locations: [{ path: /index.html, require: [valid-user] }]
				""".formatted(root), GuardedApp.class)) {
			assertThat(server.get("/").header("WWW-Authenticate")).startsWith("Basic");
			assertThat(server.get("/", Logins.basic("ann", "nna")).text()).isEqualTo("guarded");
			Files.writeString(root.resolve("open.html"), "open");
			assertThat(server.get("/").text()).isEqualTo("open");
			assertThat(server.get("/").headers().headerNames()).doesNotContain("WWW-Authenticate");
		}
	}

}
