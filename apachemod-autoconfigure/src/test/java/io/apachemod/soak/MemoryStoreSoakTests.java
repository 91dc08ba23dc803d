package io.apachemod.soak;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

import static org.assertj.core.api.Assertions.assertThat;

@Tag("interop")
@Timeout(240)
class MemoryStoreSoakTests {

	private static final int REQUESTS_PER_VISIT = 100;

	static List<String> algorithms() {
		return Soak.FULL ? List.of("tiny-lfu", "lru", "gdsf") : List.of("tiny-lfu");
	}

	@ParameterizedTest
	@MethodSource("algorithms")
	void keepsToItsSizeUnderEndlessUrlsAndVaryValues(String algorithm, @TempDir Path directory) throws Exception {
		try (SoakServer server = new SoakServer(directory, algorithm)) {
			int visits = Soak.size(30, 200);
			Soak.visits(0, 3, (number, random) -> visit(server, number, random));
			long empty = server.assertAtRest().heap();
			Soak.visits(0, visits, (number, random) -> visit(server, number, random));
			long grown = server.census().heap() - empty;
			Soak.report(visits * REQUESTS_PER_VISIT + " distinct responses, " + algorithm,
					"the heap grew by " + grown + " KB");
			assertThat(grown * 1024).isBetween(SoakServer.MEMORY_STORE / 4L, SoakServer.MEMORY_STORE * 5L / 4);
			server.assertAtRest();
		}
	}

	/** Keys and headers outweigh most of these bodies, and so must be counted. */
	private static void visit(SoakServer server, int number, Random random) throws IOException {
		try (Client client = server.connect()) {
			for (int i = 0; i < REQUESTS_PER_VISIT; i++) {
				Content content = new Content((long) number * REQUESTS_PER_VISIT + i, (i % 10 == 0) ? 50_000 : 300);
				String padding = "x".repeat(random.nextInt(3000));
				if (random.nextBoolean()) {
					client.get("/mem/whole" + content.query() + "&" + padding, Soak.pick(random, SoakServer.CODINGS));
				}
				else {
					client.send("GET", "/mem/varied?size=" + content.size() + "&" + random.nextInt(100),
							"X-Id: " + content.id(), "X-Padding: " + padding);
				}
				client.expect(content);
			}
		}
	}

}
