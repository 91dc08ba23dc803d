package io.apachemod.config;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/** Debian's own files, as this machine has them. */
@Tag("interop")
class DebianFilesInteropTests {

	private static final Path EXAMPLES = Path.of("/usr/share/doc/apache2/examples/apache2/original");

	private static final String DEBIAN = "Define APACHE_LOG_DIR ${ROOT}~ServerRoot /etc/apache2~Include apache2.conf~";

	@TempDir
	static Path root;

	private static ConfServer conf;

	@BeforeAll
	static void start() {
		conf = ConfServer.start(Wire.HTTP_1_1, root, "");
	}

	@AfterAll
	static void stop() {
		conf.close();
	}

	@Test
	void defaultTreeServes() {
		TestServer server = conf.load(DEBIAN);
		assertThat(server.get("/icons/blank.gif").header("Content-Type")).isEqualTo("image/gif");
		assertThat(server.get("/server-status").status()).isEqualTo(200);
		Eventually.holds(() -> assertThat(root.resolve("access.log")).content().contains("GET /icons/blank.gif"));
	}

	@Test
	void everythingThatCanBeEnabledLoads() {
		TestServer server = conf.load("ServerRoot /etc/apache2~Include mods-available/*.load~" + DEBIAN
				+ "Include mods-available/*.conf~Include conf-available/*.conf~Include sites-available/default-ssl.conf");
		assertThat(server.get("/cgi-bin/").status()).isEqualTo(403);
	}

	@Test
	void examplesLoad() throws IOException {
		conf.write("htdocs/index.html", "It works");
		StringBuilder all = new StringBuilder(Files.readString(EXAMPLES.resolve("httpd.conf")));
		try (Stream<Path> extras = Files.list(EXAMPLES.resolve("extra"))) {
			for (Path extra : extras.filter((file) -> !file.endsWith("httpd-vhosts.conf")).sorted().toList()) {
				all.append(Files.readString(extra, StandardCharsets.ISO_8859_1));
			}
		}
		assertThat(load(all.toString()).get("/").text()).isEqualTo("It works");
		assertThat(load(all + Files.readString(EXAMPLES.resolve("extra/httpd-vhosts.conf"))).get("/").status())
			.isEqualTo(403);
	}

	/** httpd itself would refuse the names that no package installs. */
	private static TestServer load(String text) throws IOException {
		Files.writeString(root.resolve("example.conf"),
				text.replace("/usr/share/apache2/default-site", root.toString())
					.replace("/var/log/apache2", root.toString())
					.replace("/etc/apache2/mime.types", "/etc/mime.types"));
		return conf.load("Include example.conf");
	}

}
