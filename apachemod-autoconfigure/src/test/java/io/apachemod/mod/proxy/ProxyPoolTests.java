package io.apachemod.mod.proxy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

class ProxyPoolTests {

	private static final String STREAM = "HTTP/1.1 200 OK~Content-Type: text/event-stream~Transfer-Encoding: chunked~~1~a~";

	private static ConfServer conf;

	private final Upstream upstream = new Upstream();

	@BeforeAll
	static void start(@TempDir Path root) {
		conf = ConfServer.start(Wire.HTTP_1_1, root, "");
	}

	@AfterAll
	static void stop() {
		conf.close();
	}

	@AfterEach
	void close() throws IOException {
		this.upstream.close();
	}

	private TestServer load(String lines) {
		return conf.load(lines.replace("UP", this.upstream.url()));
	}

	private void streams() {
		this.upstream.does((peer) -> {
			if (peer.head.contains("/stream")) {
				peer.send(STREAM);
			}
			else {
				peer.reply("short");
			}
		});
	}

	@ParameterizedTest
	@ValueSource(
			strings = { "ProxyPass / UP/ max=1 acquire=100", "ProxyPass / UP/~ProxySet UP max=1 timeout=60 acquire=100",
					"RewriteEngine On~RewriteRule (.*) UP$1 [P]~<Proxy UP>~ProxySet max=1 acquire=100ms~</Proxy>",
					"ProxyPass / balancer://p/~BalancerMember balancer://p UP max=1 acquire=100" })
	void requestPastMaxWaitsForAcquireAndIsThen503(String lines) {
		streams();
		TestServer server = load(lines);
		try (Reply stream = server.call("GET", "/stream").open()) {
			assertThat(server.get("/").status()).isEqualTo(503);
			assertThat(this.upstream.connections).hasValue(1);
		}
		Eventually.holds(() -> assertThat(server.get("/").text()).isEqualTo("short"));
	}

	@Test
	void waitingRequestGetsTheConnectionThatComesFree() {
		TestServer server = load("ProxyPass / UP/ max=1 ttl=60");
		List<Reply> replies = IntStream.range(0, 5).mapToObj((i) -> server.call("GET", "/").start()).toList();
		assertThat(replies).allSatisfy((reply) -> assertThat(reply.awaitEnd().status()).isEqualTo(200));
		assertThat(this.upstream.connections).hasValue(1);
	}

	@ParameterizedTest
	@ValueSource(strings = { "disablereuse=On", "enablereuse=Off" })
	void connectionsNeedNotBeReused(String parameter) {
		TestServer server = load("ProxyPass / UP/ max=1 " + parameter);
		assertThat(server.get("/a").text() + server.get("/b").text()).isEqualTo("/a/b");
		assertThat(this.upstream.connections).hasValue(2);
	}

	@ParameterizedTest
	@CsvSource({ "GET, 0, 200, 3", "DELETE, 0, 200, 3", "POST, 0, 502, 2", "PUT, 1, 502, 2" })
	void idempotentRequestIsSentOnceMoreWhenAReusedConnectionCloses(String method, int length, int status, int heads) {
		Set<Socket> used = ConcurrentHashMap.newKeySet();
		this.upstream.does((peer) -> {
			if (used.add(peer.socket)) {
				peer.reply("new");
			}
			else {
				peer.socket.close();
			}
		});
		TestServer server = load("ProxyPass / UP/ max=1 ttl=60");
		server.get("/");
		assertThat(server.call(method, "/").body(new byte[length]).send().status()).isEqualTo(status);
		assertThat(this.upstream.heads).hasSize(heads);
	}

	@Test
	void newConnectionThatClosesIsNotTriedAgain() {
		this.upstream.sendsAndCloses("");
		assertThat(load("ProxyPass / UP/").get("/").status()).isEqualTo(502);
		assertThat(this.upstream.heads).hasSize(1);
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void streamThatHasOutlastedItsDispatchEndsAsItsUpstreamDoes(boolean whole) {
		Semaphore seen = new Semaphore(0);
		this.upstream.does((peer) -> {
			peer.send(STREAM);
			seen.acquire();
			peer.send("1~b~");
			seen.acquire();
			peer.send(whole ? "0~~" : "");
			peer.socket.close();
		});
		Reply reply = load("ProxyPass / UP/").call("GET", "/").open();
		for (String text : List.of("a", "ab")) {
			Eventually.holds(() -> assertThat(reply.textSoFar()).isEqualTo(text));
			seen.release();
		}
		assertThat(reply.isBrokenOff()).isEqualTo(!whole);
	}

	/** They are more than a container has threads. */
	@Test
	void openStreamsDoNotStarveAShortRequest() throws IOException {
		streams();
		TestServer server = load("ProxyPass / UP/");
		List<Socket> clients = new ArrayList<>();
		try {
			while (clients.size() < 520) {
				for (int i = 0; i < 65; i++) {
					Socket client = new Socket(InetAddress.getLoopbackAddress(), server.port());
					clients.add(client);
					client.getOutputStream()
						.write("GET /stream HTTP/1.1\r\nHost: a\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
				}
				Eventually.holds(() -> assertThat(this.upstream.heads.size()).isEqualTo(clients.size()));
			}
			assertThat(server.get("/").text()).isEqualTo("short");
		}
		finally {
			for (Socket client : clients) {
				client.close();
			}
		}
	}

}
