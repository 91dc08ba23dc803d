package io.apachemod.soak;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

@Tag("interop")
@Timeout(290)
class FillSoakTests {

	@Test
	void manyClientsShareOneLargeFillInLittleMemory(@TempDir Path directory) throws Exception {
		Content content = new Content(1, Soak.size(10, 100) * Soak.MB);
		SoakServer.Page page = new SoakServer.Page("/disk/stream" + content.query() + "&fault=wait&after=4", content);
		List<Client> clients = new ArrayList<>();
		// A stack trace for each buffer that waits would outweigh the requests
		try (SoakServer server = new SoakServer(directory, "tiny-lfu", Transport.PLAIN,
				"-Dapachemod.cache.max-file-size=120MB", "-Dio.netty.leakDetection.level=simple")) {
			for (int i = 0; i < Soak.size(50, 1000); i++) {
				clients.add(server.connect().get(page.target(), "identity"));
				assertThat(clients.get(i).status()).isEqualTo(200);
			}
			// No client reads until the body is stored, which is the worst for memory
			server.control("go");
			await().pollInSameThread().atMost(Duration.ofMinutes(2)).until(() -> {
				try (Client probe = server.connect()) {
					return probe.send("HEAD", page.target()).status() == 200 && probe.wasHit();
				}
			});
			Soak.report(clients.size() + " stalled clients of one fill", server.census());
			Soak.visits(0, clients.size(), (number, random) -> {
				try (Client client = clients.get(number)) {
					if (number % 10 == 0) {
						client.expectBody(content);
					}
					else {
						client.skip(random.nextInt(content.size() / 10));
					}
				}
			});
			assertThat(server.control("produced")).isEqualTo("" + content.blocks());
			assertThat(server.fetch(page, "identity")).isTrue();
			server.assertAtRest();
		}
		finally {
			for (Client client : clients) {
				client.close();
			}
		}
	}

}
