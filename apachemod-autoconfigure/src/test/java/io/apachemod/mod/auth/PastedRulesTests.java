package io.apachemod.mod.auth;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import io.apachemod.testing.Logins;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** Rules as people write them for httpd. */
class PastedRulesTests {

	@Test
	void loginMayBeSetUpAmongTheRules(@TempDir Path root) throws IOException {
		Path conf = Files.writeString(root.resolve("httpd.conf"), """
				<Location /staff>
				  <RequireAll>
				    AuthType Basic
				    AuthName "Staff only"
				    Require local
				    <RequireAny>
				      AuthBasicProvider backwards
				      Require user ann
				    </RequireAny>
				  </RequireAll>
				</Location>
				""");
		try (TestServer server = TestServer.start("apachemod.config-file: '" + conf + "'", GuardedApp.class)) {
			assertThat(server.get("/staff/me").header("WWW-Authenticate")).isEqualTo("Basic realm=\"Staff only\"");
			assertThat(server.get("/staff/me", Logins.basic("ann", "nna")).text()).isEqualTo("ann");
			assertThat(server.get("/staff/me", Logins.basic("eve", "eve")).status()).isEqualTo(401);
		}
	}

}
