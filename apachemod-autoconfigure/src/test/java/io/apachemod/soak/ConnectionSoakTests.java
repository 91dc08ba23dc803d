package io.apachemod.soak;

import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

import io.apachemod.testing.Coded;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

/** Clients that stall or leave, on each transport. */
@Tag("interop")
@Timeout(240)
@ParameterizedClass
@MethodSource("transports")
class ConnectionSoakTests {

	private static SoakServer server;

	private final Transport transport;

	ConnectionSoakTests(Transport transport) {
		this.transport = transport;
	}

	static Stream<Transport> transports() {
		return Stream.of(Transport.values())
			.filter((transport) -> transport.isOf(WebStack.current()))
			.filter((transport) -> transport.name().matches(System.getProperty("soak.transport", ".*")));
	}

	@BeforeParameterizedClassInvocation
	static void start(Transport transport, @TempDir Path directory) throws IOException {
		server = new SoakServer(directory, "lru", transport);
		assertThat(server.control("threads")).contains(switch (WebStack.current()) {
			case NETTY -> transport.isNio() ? "-http-nio-" : "-http-epoll-";
			case TOMCAT -> "-exec-";
			case JETTY -> "qtp";
		});
	}

	@AfterParameterizedClassInvocation
	static void stop(Transport transport) throws IOException {
		try (SoakServer ending = server) {
			Soak.report(transport + ", at the end", ending.assertAtRestAndWatched());
		}
	}

	@Test
	void readersThatStallHoldTheirProducersBack() throws Exception {
		stall(Soak.size(10, 50), List.of("plain", "proxy", "blocking", "external", "include", "disk", "redis",
				"inflate", "mem", "substitute"),
				List.of("gzip", "br", "zstd", "identity", "identity", "identity", "identity"));
	}

	@Test
	void encodedCopiesForTheCacheShareOneLimit() throws Exception {
		assumeTrue(this.transport == Transport.PLAIN);
		stall(25, List.of("disk"), List.of("zstd"));
	}

	private void stall(int count, List<String> routes, List<String> codings) throws IOException {
		// Empties the memory store
		server.assertAtRest();
		List<Client> readers = new ArrayList<>();
		try {
			for (int i = 0; i < count; i++) {
				readers.add(server.connect((i % 3 == 0) ? Http2Client.LARGE_WINDOW : Http2Client.SMALL_WINDOW));
				Content endless = new Content(i, 1024 * Soak.MB);
				String coding = codings.get(i % codings.size());
				assertThat(readers.get(i)
					.get(SoakServer.stream(routes.get(i % routes.size()), endless).target(), coding)
					.status()).isEqualTo(200);
			}
			AtomicReference<String> last = new AtomicReference<>();
			await().pollInterval(Duration.ofMillis(500)).atMost(Duration.ofSeconds(60)).until(() -> {
				String produced = server.control("produced");
				return produced.equals(last.getAndSet(produced));
			});
			Soak.report(this.transport + ", " + readers.size() + " stalled readers in " + routes, server.census());
			server.fetch(SoakServer.page("plain", "stream", new Content(1, Soak.MB)), "gzip");
		}
		finally {
			for (Client reader : readers) {
				reader.close();
			}
		}
		server.assertAtRest();
	}

	/** Nothing is written to these clients, and what they have sent is not read. */
	@Test
	void clientsThatLeaveAWaitEndIt() throws Exception {
		String query = new Content(1, Soak.MB).query();
		long expected = Long.parseLong(server.control("unanswered"));
		List<Client> clients = new ArrayList<>();
		try {
			for (String path : List.of("/silent-fixups/whole", "/plain/silent-handler", "/mem/silent-handler",
					"/proxy/silent-handler", "/include/silent-handler-page")) {
				clients.add(server.connect().get(path + query, "gzip"));
				expected++;
			}
			// Without epoll, Netty sees no end behind an upload that it is not asked to
			// read
			for (String path : (this.transport.isNio() && !WebStack.current().isServlet()) ? List.<String>of()
					: List.of("/silent-fixups/drain", "/plain/silent-handler", "/proxy/silent-handler")) {
				for (int length : new int[] { 30_000, 60_000 }) {
					Client uploader = server.connect().send("POST", path, "Content-Length: " + length);
					clients.add(uploader);
					uploader.out().write(new byte[30_000]);
					expected++;
				}
			}
			List<String> idle = new ArrayList<>(List.of("/events/items?count=1", "/proxy/items?count=1"));
			if (WebStack.current().isServlet()) {
				idle.addAll(List.of("/plain/emitter", "/events/emitter"));
			}
			for (String target : idle) {
				Client reader = server.connect()
					.send("GET", target, "Accept: text/event-stream", "Accept-Encoding: br");
				clients.add(reader);
				assertThat(reader.status()).isEqualTo(200);
				assertThat(reader.header("Content-Encoding")).isEqualTo(target.startsWith("/events") ? "br" : "");
			}
			String all = String.valueOf(expected);
			Eventually.holds(() -> assertThat(server.control("unanswered")).isEqualTo(all));
			Soak.report(this.transport + ", " + clients.size() + " waiting clients", server.census());
		}
		finally {
			for (Client client : clients) {
				client.close();
			}
		}
		server.assertAtRest();
	}

	@Test
	void clientThatOnlyStopsSendingIsNotToldOfSuccess() throws Exception {
		assumeTrue(this.transport == Transport.PLAIN);
		for (String path : List.of("/silent-fixups/whole?id=1", "/plain/silent-handler")) {
			try (RawClient client = new RawClient(
					new Socket(InetAddress.getLoopbackAddress(), server.daemon().port()))) {
				assertThat(client.get(path).closeOutput().isClosed()).isTrue();
			}
			catch (SocketException reset) {
				assertThat(reset).hasMessageContaining("reset");
			}
		}
		server.assertAtRest();
	}

	@ParameterizedTest
	@ValueSource(ints = { 0, 20, 60_000, 300_000 })
	void whatArrivesDuringAWaitIsKept(int size) throws Exception {
		assumeFalse(this.transport.isHttp2(), "HTTP/2 has no pipelining");
		Content upload = new Content(3, size);
		SoakServer.Page next = SoakServer.page("late", "whole", new Content(4, 1000));
		Soak.visits(0, 2, (number, random) -> {
			try (Client client = server.connect()) {
				if (number == 0) {
					client.upload("/late/verify" + upload.query(), "identity", upload);
				}
				else {
					upload
						.writeTo(client.send("POST", "/late/verify" + upload.query(), "Content-Length: " + size).out());
				}
				client.get(next.target(), "identity");
				assertThat(client.text()).isEqualTo("right");
				client.get("/plain/whole" + next.content().query(), "gzip").expect(next.content());
				client.expect(next.content());
			}
		});
	}

	@Test
	void droppedConnectionsLeaveNothing() throws Exception {
		int round = (this.transport == Transport.PLAIN) ? Soak.size(120, 2000) : Soak.size(48, 800);
		List<Long> resident = new ArrayList<>();
		LongAdder hits = new LongAdder();
		for (int i = 0; i < 5; i++) {
			Soak.visits(i * round, round, (number, random) -> {
				String route = SoakServer.ROUTES.get(number % SoakServer.ROUTES.size());
				SoakServer.Page page = SoakServer.page(route, random);
				String coding = Soak.pick(random, SoakServer.CODINGS);
				try (Client client = server.connect()) {
					client.resetOnClose(random.nextBoolean());
					begin(client, route, page, coding, random);
				}
				// What the drop left behind must serve the next client
				if (random.nextInt(4) == 0) {
					hits.add(fetchAfterDrop(page, coding) ? 1 : 0);
				}
			});
			resident.add(server.census().resident() / 1024);
		}
		Soak.report(this.transport + ", " + 5 * round + " drops",
				hits + " hits, resident MB " + resident + ", then " + server.assertAtRest());
		assertThat(hits.sum()).isPositive();
		assertThat(resident.get(4) - resident.get(2)).as("growth in MB").isLessThan(40);
	}

	/**
	 * Tomcat ends an asynchronous request whose client leaves just as the controller is
	 * done. That visibly breaks those who have joined its fill, as the manual says.
	 */
	private static boolean fetchAfterDrop(SoakServer.Page page, String coding) throws IOException {
		try {
			return server.fetch(page, coding);
		}
		catch (EOFException | SocketException broken) {
			if (WebStack.current() != WebStack.TOMCAT || !page.target().matches("/(mem|disk|redis)/stream.*")) {
				throw broken;
			}
			return server.fetch(page, coding);
		}
	}

	private static void begin(Client client, String route, SoakServer.Page page, String coding, Random random)
			throws IOException {
		if (List.of("plain", "external", "blocking", "proxy").contains(route) && random.nextBoolean()) {
			beginUpload(client, route, page.content(), random);
			return;
		}
		client.send("GET", page.target(), "Accept-Encoding: " + coding, "Connection: close");
		client.skip((random.nextInt(5) == 0) ? 0
				: random.nextInt(page.content().size() / (coding.equals("identity") ? 1 : 8)));
	}

	private static void beginUpload(Client client, String route, Content content, Random random) throws IOException {
		String coding = Soak.pick(random, List.of("gzip", "deflate", "br", "zstd"));
		byte[] body = Coded.encode(coding, content.bytes());
		client.send("POST", "/" + route + Soak.pick(random, SoakServer.READERS) + content.query(),
				"Content-Encoding: " + coding, "Content-Length: " + body.length);
		client.out().write(body, 0, random.nextInt(body.length));
	}

	/** The end of the connection would hide what a stream leaves behind. */
	@Test
	void cancelledStreamsLeaveNothingOnTheirConnection() throws Exception {
		assumeTrue(this.transport.isHttp2());
		server.assertAtRest();
		try (Http2Client client = (Http2Client) server.connect()) {
			SoakServer.Page plain = SoakServer.stream("plain", new Content(1, Soak.MB));
			client.get(plain.target(), "gzip").expect(plain.content());
			Census before = server.census();
			Random random = new Random(1);
			// Netty ends a connection that cancels 200 streams in 30 seconds
			for (int i = 0; i < Soak.size(36, 180); i++) {
				String route = SoakServer.ROUTES.get(i % SoakServer.ROUTES.size());
				begin(client, route, SoakServer.page(route, random), Soak.pick(random, SoakServer.CODINGS), random);
				client.cancel();
			}
			server.control("reload");
			await().atMost(Duration.ofSeconds(20)).untilAsserted(() -> {
				Census after = server.census();
				before.held()
					.forEach((name, count) -> assertThat(after.held().get(name)).as(name).isLessThanOrEqualTo(count));
			});
			client.get(plain.target(), "gzip").expect(plain.content());
			// Netty gives the window back once half of it is used
			assertThat(client.room()).isGreaterThanOrEqualTo(Http2Client.SMALL_WINDOW / 2);
		}
	}

}
