package io.apachemod.soak;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.apachemod.testing.ChildServer;

import static org.assertj.core.api.Assertions.assertThat;

/** Boot's buildpacks give 10 MB of direct memory, however many processors there are. */
@Timeout(240)
class LittleDirectMemoryTests {

	private static final int CLIENTS = 8;

	private static ChildServer server;

	private static Content content(int number) {
		return new Content(number % CLIENTS, 4_000_000);
	}

	@BeforeAll
	static void start(@TempDir Path directory) throws IOException {
		for (String route : new String[] { "file", "fd" }) {
			for (int number = 0; number < CLIENTS; number++) {
				Files.write(Files.createDirectories(directory.resolve("site/" + route)).resolve(number + ".txt"),
						content(number).bytes());
			}
		}
		server = ChildServer.start(SoakApp.class, """
				server.shutdown: immediate
				apachemod:
				  document-root: '%1$s/site'
				  filters.input: [DEFLATE]
				  proxy.pass: ['/proxy http://127.0.0.1:${server.port}/plain']
				  compression.recompress-after: 1
				  cache:
				    enable: [mem /mem, disk /disk, fd /fd]
				    root: '%1$s/cache'
				    max-file-size: 16MB
				    mem: { size: 128MB, max-object-size: 6MB }
				  locations: [{ path: /fd, expires.default: A3600 }]
				""".formatted(directory), "-XX:MaxDirectMemorySize=10M", "-XX:ActiveProcessorCount=8", "-Xmx512m",
				"-XX:TieredStopAtLevel=1");
	}

	@AfterAll
	static void stop() throws IOException {
		try (ChildServer ending = server) {
			assertThat(ending.daemon().output().lines().filter((line) -> line.contains("MemoryError")).limit(3))
				.isEmpty();
		}
	}

	@ParameterizedTest
	@ValueSource(
			strings = { "/plain/whole", "/plain/stream", "/mem/whole", "/disk/whole", "/proxy/whole", "/file", "/fd" })
	void largeBodiesAreServedSideBySide(String path) throws Exception {
		for (String coding : SoakServer.CODINGS) {
			Soak.visits(0, CLIENTS, (number, random) -> {
				Content content = content(number);
				try (Client client = new Client(server.daemon().port(), Transport.PLAIN)) {
					client.get(path + (path.startsWith("/f") ? "/" + number + ".txt" : content.query()), coding)
						.expect(content);
					assertThat(client.header("Content-Encoding")).isEqualTo(coding.replace("identity", ""));
				}
			});
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "identity", "gzip", "deflate", "br", "zstd" })
	void largeUploadsAreTakenSideBySide(String coding) throws Exception {
		Soak.visits(0, CLIENTS, (number, random) -> {
			try (Client client = new Client(server.daemon().port(), Transport.PLAIN)) {
				client.upload("/plain/verify" + content(number).query(), coding, content(number));
				assertThat(client.text()).isEqualTo("right");
			}
		});
	}

}
