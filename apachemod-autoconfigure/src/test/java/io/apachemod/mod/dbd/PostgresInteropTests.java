package io.apachemod.mod.dbd;

import java.nio.file.Path;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.apachemod.testing.Daemon;
import io.apachemod.testing.Logins;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

@Tag("interop")
class PostgresInteropTests extends DatabaseContract {

	private Daemon postgres;

	@Override
	String url(Path directory) throws Exception {
		this.postgres = Daemon.postgres(directory);
		return urlOf(this.postgres.port());
	}

	private static String urlOf(int port) {
		return "r2dbc:postgresql://127.0.0.1:" + port + "/postgres";
	}

	@Override
	@AfterAll
	void stop() {
		super.stop();
		this.postgres.close();
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void deadDatabaseLetsNoOneIn(CapturedOutput output) {
		try (TestServer server = start(urlOf(Daemon.freePort()))) {
			assertThat(server.get("/basic/ok", Logins.basic("ann", "s3cret")).status()).isEqualTo(500);
			assertThat(server.get("/open/ok").status()).isEqualTo(200);
			assertThat(output.getAll()).contains("Connection refused").doesNotContain("s3cret");
		}
	}

}
