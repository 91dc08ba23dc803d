package io.apachemod.soak;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;

import io.apachemod.testing.Coded;
import io.apachemod.testing.Eventually;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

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
			Soak.report("at the end", ending.assertAtRest());
			// Or the silence so far would prove nothing
			ending.control("leak");
			Eventually.holds(() -> {
				ending.census();
				assertThat(ending.daemon().output()).contains("LEAK:");
			});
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

	@Test
	void readersThatStallHoldTheirProducersBack() throws Exception {
		stall(Soak.size(10, 50), List.of("plain", "proxy", "blocking", "external", "include", "disk", "redis",
				"inflate", "mem", "substitute"),
				List.of("gzip", "br", "zstd", "identity", "identity", "identity", "identity"));
	}

	@Test
	void encodedCopiesForTheCacheShareOneLimit() throws Exception {
		stall(25, List.of("disk"), List.of("zstd"));
	}

	private static void stall(int count, List<String> routes, List<String> codings) throws IOException {
		// Empties the memory store
		server.assertAtRest();
		List<Client> readers = new ArrayList<>();
		try {
			for (int i = 0; i < count; i++) {
				readers.add(server.connect());
				Content endless = new Content(i, 1024 * Soak.MB);
				String coding = codings.get(i % codings.size());
				assertThat(readers.get(i)
					.get(SoakServer.page(routes.get(i % routes.size()), "stream", endless).target(), coding)
					.status()).isEqualTo(200);
			}
			AtomicReference<String> last = new AtomicReference<>();
			await().pollInterval(Duration.ofMillis(500)).atMost(Duration.ofSeconds(60)).until(() -> {
				String produced = server.control("produced");
				return produced.equals(last.getAndSet(produced));
			});
			Soak.report(readers.size() + " stalled readers in " + routes, server.census());
			server.fetch(SoakServer.page("plain", "stream", new Content(1, Soak.MB)), "gzip");
		}
		finally {
			for (Client reader : readers) {
				reader.close();
			}
		}
		server.assertAtRest();
	}

	@Test
	void droppedConnectionsLeaveNothing() throws Exception {
		int round = Soak.size(120, 2000);
		List<Long> resident = new ArrayList<>();
		LongAdder hits = new LongAdder();
		for (int i = 0; i < 5; i++) {
			Soak.visits(i * round, round, (number, random) -> {
				String route = SoakServer.ROUTES.get(number % SoakServer.ROUTES.size());
				SoakServer.Page page = SoakServer.page(route, random);
				String coding = Soak.pick(random, SoakServer.CODINGS);
				try (Client client = server.connect()) {
					client.resetOnClose(random.nextBoolean());
					if (List.of("plain", "external", "blocking", "proxy").contains(route) && random.nextBoolean()) {
						beginUpload(client, route, page.content(), random);
						return;
					}
					client.send("GET", page.target(), "Accept-Encoding: " + coding, "Connection: close");
					client.skip((random.nextInt(5) == 0) ? 0
							: random.nextInt(page.content().size() / (coding.equals("identity") ? 1 : 8)));
				}
				// What the drop left behind must serve the next client
				if (random.nextInt(4) == 0) {
					hits.add(server.fetch(page, coding) ? 1 : 0);
				}
			});
			resident.add(server.census().resident() / 1024);
		}
		Soak.report(5 * round + " drops", hits + " hits, resident MB " + resident + ", then " + server.assertAtRest());
		assertThat(hits.sum()).isPositive();
		assertThat(resident.get(4) - resident.get(2)).as("growth in MB").isLessThan(40);
	}

	private static void beginUpload(Client client, String route, Content content, Random random) throws IOException {
		String coding = Soak.pick(random, List.of("gzip", "deflate", "br", "zstd"));
		byte[] body = Coded.encode(coding, content.bytes());
		client.send("POST", "/" + route + (random.nextBoolean() ? "/drain" : "/verify") + content.query(),
				"Content-Encoding: " + coding, "Content-Length: " + body.length);
		client.out().write(body, 0, random.nextInt(body.length));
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
