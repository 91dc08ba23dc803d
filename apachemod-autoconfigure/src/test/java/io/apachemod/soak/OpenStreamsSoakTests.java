package io.apachemod.soak;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.apachemod.testing.ChildServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * What streams that stay open add to the resident memory of a server with no settings.
 */
@Tag("interop")
@Timeout(240)
class OpenStreamsSoakTests {

	private static final String BROWSER = "gzip, deflate, br, zstd";

	/** Of about 1 KB each. In the full run they are enough to fill every window. */
	private static final int ITEMS = Soak.size(20, SoakApp.ITEMS.size());

	private static final String HEAP = WebStack.current().isServlet() ? "256m" : "96m";

	/** Tomcat keeps its own buffers for as long as a request lasts. */
	private static final int CONTAINER_KB_A_STREAM = (WebStack.current() == WebStack.TOMCAT) ? 80 : 0;

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void eventStreamsAreCheapAlsoWhenCompressed(boolean asked) throws IOException {
		assertCheap("text/event-stream", asked, 300, 60);
	}

	@Test
	void ndjsonStreamsAreCheap() throws IOException {
		assertCheap("application/x-ndjson", false, 600, 160);
	}

	private static void assertCheap(String type, boolean asked, int count, int megabytes) throws IOException {
		String form = type.endsWith("ndjson") ? "[\"%s\"]\n" : "data: [\"%s\"]\n\n";
		byte[] expected = SoakApp.ITEMS.stream()
			.limit(ITEMS)
			.map(form::formatted)
			.collect(Collectors.joining())
			.getBytes(StandardCharsets.UTF_8);
		List<Client> clients = new ArrayList<>();
		// With the heap resident from the start, any growth is native
		try (ChildServer server = ChildServer.start(SoakApp.class,
				"server.shutdown: immediate\napachemod.compression.event-streams: " + asked, "-Xms" + HEAP,
				"-Xmx" + HEAP, "-XX:+AlwaysPreTouch", "-XX:TieredStopAtLevel=1")) {
			open(server, type, expected).close();
			Census before = Census.parse(server.get("/control/census"));
			Map<String, Integer> codings = new TreeMap<>();
			for (int i = 0; i < count; i++) {
				clients.add(open(server, type, expected));
				codings.merge(clients.get(i).headers.getOrDefault("Content-Encoding", "plain"), 1, Integer::sum);
			}
			Census after = Census.parse(server.get("/control/census"));
			long resident = (after.resident() - before.resident()) / 1024;
			long heap = (after.heap() - before.heap()) / 1024;
			Soak.report(count + " open streams of " + type + " " + codings,
					resident + " MB more resident, and " + heap + " MB of heap");
			assertThat(resident + heap).isLessThan(megabytes + count * CONTAINER_KB_A_STREAM / 1024);
			assertThat(codings.containsKey("br")).isEqualTo(asked || type.endsWith("ndjson"));
		}
		finally {
			for (Client client : clients) {
				client.close();
			}
		}
	}

	/** Returns when all items have come, and are right. */
	private static Client open(ChildServer server, String type, byte[] expected) throws IOException {
		Client client = new Client(server.daemon().port(), Transport.PLAIN);
		client.send("GET", "/plain/items?count=" + ITEMS, "Accept: " + type, "Accept-Encoding: " + BROWSER);
		assertThat(client.status()).isEqualTo(200);
		// A decoder may look past the last byte that it is asked for
		int length = expected.length - 1;
		assertThat(Arrays.mismatch(client.decoded().readNBytes(length), 0, length, expected, 0, length)).isEqualTo(-1);
		return client;
	}

}
