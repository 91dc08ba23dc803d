package io.apachemod.mod.proxy;

import java.io.IOException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;

import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import org.eclipse.jetty.http2.server.HTTP2ServerConnectionFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.WebsocketServerSpec;

import org.springframework.boot.jetty.JettyWebServer;
import org.springframework.boot.web.server.context.WebServerApplicationContext;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.TestCertificate;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/** The answers here are those of httpd 2.4 to the same lines. */
class ProxyWebSocketTests {

	private static final String[] UPGRADE = { "Upgrade: websocket", "Connection: keep-alive, Upgrade" };

	private static final String GRANT = "HTTP/1.1 101 Switching Protocols~Upgrade: websocket~Connection: Upgrade~"
			+ "Sec-WebSocket-Accept: x~Sec-WebSocket-Extensions: made-up~~";

	private static final Upstream upstream = new Upstream();

	private static ConfServer conf;

	private static TestServer server;

	@BeforeAll
	static void start(@TempDir Path root) {
		conf = ConfServer.start(Wire.HTTP_1_1, root, "");
	}

	@AfterAll
	static void stop() throws IOException {
		conf.close();
		upstream.close();
	}

	private static void load(String lines) {
		upstream.reset();
		upstream.does((peer) -> {
			if (peer.head.contains("Upgrade: ")) {
				peer.send(GRANT + "hi");
				peer.socket.getInputStream().transferTo(peer.socket.getOutputStream());
			}
			else {
				peer.reply("plain");
			}
		});
		server = conf.load(lines.replace("UP/", upstream.url().substring("http://".length()) + "/"));
	}

	private static RawClient open() throws IOException {
		RawClient client = new RawClient(server).get("/w/a?b", UPGRADE);
		RawClient.Answer answer = client.read();
		assertThat(answer.status()).isEqualTo(101);
		assertThat(answer.head())
			.contains("upgrade: websocket", "connection: upgrade", "sec-websocket-extensions: made-up")
			.doesNotContain("content-length", "transfer-encoding", "content-encoding", "connection: close");
		return client;
	}

	@ParameterizedTest
	@ValueSource(strings = { "ProxyPass /w ws://UP/in", "ProxyPass /w http://UP/in upgrade=WebSocket",
			"ProxyPass /w http://UP/in upgrade=ANY disablereuse=On", "ProxyPassMatch ^/w/(.*) ws://UP/in/$1",
			"ProxyPassMatch ^/w/(.*) http://UP/in/$1 upgrade=*",
			"RewriteEngine On~RewriteCond %{HTTP:Upgrade} websocket [NC]~RewriteCond %{HTTP:Connection} upgrade [NC]~"
					+ "RewriteRule ^/w/(.*) ws://UP/in/$1 [P,L]~ProxyPass / http://UP/other/",
			"RewriteEngine On~RewriteRule ^/w/(.*) http://UP/in/$1 [P]~ProxyPass /x http://UP/in upgrade=websocket",
			"<Proxy balancer://b>~BalancerMember ws://UP/in~</Proxy>~ProxyPass /w balancer://b",
			"<Proxy balancer://b>~BalancerMember http://UP/in upgrade=websocket~</Proxy>~ProxyPass /w balancer://b",
			"ProxyPass /w ws://UP/in~SetOutputFilter DEFLATE~CacheEnable mem /",
			"ProxyPass /w ws://UP/in~KeepAlive Off", "ProxyPass /w ws://UP/in~ProxyApplication jk://shop" })
	void bytesPassBothWaysAfterThe101(String lines) throws IOException {
		load(lines);
		try (RawClient client = open()) {
			assertThat(client.read(2)).isEqualTo("hi");
			assertThat(client.send("GET / HTTP/1.1\r\n\r\n\u0000\u00ff").read(20))
				.isEqualTo("GET / HTTP/1.1\r\n\r\n\u0000\u00ff");
			assertThat(upstream.request()).contains("get /in/a?b http/1.1", "connection: upgrade", "upgrade: websocket",
					"x-forwarded-for: 127.0.0.1");
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			ws://UP/in                     | Accept: */*
			ws://UP/in                     | Upgrade: other
			ws://UP/in                     | Upgrade: other, websocket
			ws://UP/in upgrade=NONE        | Upgrade: websocket
			http://UP/in                   | Upgrade: websocket
			http://UP/in upgrade=websocket | Accept: */*
			http://UP/in upgrade=*         | Upgrade: h2c
			""")
	void anyOtherRequestIsPassedOnAsAPlainOne(String target, String header) throws IOException {
		load("ProxyPass /w " + target);
		try (RawClient client = new RawClient(server)) {
			assertThat(client.get("/w", header, "Connection: Upgrade").read().body()).isEqualTo("plain");
		}
	}

	@Test
	void refusalIsPassedOnAndTheConnectionStaysInHttp() throws IOException {
		load("ProxyPass /w ws://UP/in~<Location /w/closed>~Require all denied~</Location>");
		upstream.sends("HTTP/1.1 401 Unauthorized~WWW-Authenticate: Bearer~Content-Length: 2~~no");
		try (RawClient client = new RawClient(server)) {
			RawClient.Answer answer = client.get("/w", UPGRADE).read();
			assertThat(answer.status()).isEqualTo(401);
			assertThat(answer.head()).contains("www-authenticate: bearer");
			assertThat(answer.body()).isEqualTo("no");
			assertThat(client.get("/w/closed", UPGRADE).read().status()).isEqualTo(403);
		}
		assertThat(upstream.heads).hasSize(1);
	}

	@Test
	void switchThatWasNotAskedForIs502() throws IOException {
		load("ProxyPass /w ws://UP/in");
		upstream.sends(GRANT.replace("Upgrade: websocket", "Upgrade: other"));
		try (RawClient client = new RawClient(server)) {
			assertThat(client.get("/w", UPGRADE).read().status()).isEqualTo(502);
			assertThat(client.get("/w").read().status()).isEqualTo(502);
		}
	}

	@Test
	void upstreamsCloseComesBehindItsLastBytes() throws IOException {
		load("ProxyPass /w ws://UP/in");
		String last = "x".repeat(300_000);
		upstream.sendsAndCloses(GRANT + last);
		try (RawClient client = open()) {
			assertThat(client.read(last.length())).isEqualTo(last);
			assertThat(client.isClosed()).isTrue();
		}
	}

	@Test
	void clientsCloseComesBehindItsLastBytes() throws Exception {
		load("ProxyPass /w ws://UP/in");
		CompletableFuture<Integer> received = new CompletableFuture<>();
		upstream.does((peer) -> {
			peer.send(GRANT);
			received.complete(peer.socket.getInputStream().readAllBytes().length);
		});
		try (RawClient client = open()) {
			client.send("x".repeat(300_000));
		}
		assertThat(received.get(20, TimeUnit.SECONDS)).isEqualTo(300_000);
	}

	@Test
	void silenceForTheTimeoutClosesBoth() throws Exception {
		load("ProxyPass /w ws://UP/in timeout=2");
		CountDownLatch closed = new CountDownLatch(1);
		upstream.does((peer) -> {
			peer.send(GRANT);
			peer.awaitClose();
			closed.countDown();
		});
		try (RawClient client = open()) {
			assertThat(client.isClosed()).isTrue();
			assertThat(closed.await(20, TimeUnit.SECONDS)).isTrue();
		}
	}

	@Test
	void limitsOnRequestsDoNotEndATunnel() throws IOException {
		load("ProxyPass /w ws://UP/in timeout=60~Timeout 1~KeepAliveTimeout 100ms");
		upstream.does((peer) -> {
			peer.send(GRANT);
			peer.socket.setSoTimeout(1600);
			assertThatExceptionOfType(SocketTimeoutException.class).isThrownBy(peer.socket.getInputStream()::read);
			peer.send("late");
		});
		try (RawClient client = open()) {
			assertThat(client.read(4)).isEqualTo("late");
		}
	}

	@Test
	void tunnelTakesNoPlaceInThePoolAndOutlastsAReload() throws IOException {
		load("ProxyPass /w ws://UP/in max=1");
		try (RawClient client = open()) {
			assertThat(server.get("/w").text()).isEqualTo("plain");
			load("");
			assertThat(client.send("still").read(7)).isEqualTo("histill");
		}
	}

	@Test
	void handshakeIsLoggedOnceWithItsStatus() throws IOException {
		load("ProxyPass /w ws://UP/in~CustomLog ${ROOT}/access.log \"%U %>s\"");
		open().close();
		Eventually.holds(() -> assertThat(conf.root().resolve("access.log")).hasContent("/w/a 101"));
	}

	@Test
	void serverThatStopsClosesBothSides() throws Exception {
		load("");
		CountDownLatch closed = new CountDownLatch(1);
		upstream.does((peer) -> {
			peer.send(GRANT);
			peer.awaitClose();
			closed.countDown();
		});
		server = TestServer.start("""
				server.http2.enabled: true
				spring.lifecycle.timeout-per-shutdown-phase: 100ms
				apachemod.proxy.pass: ['/w %s upgrade=websocket timeout=600']
				""".formatted(upstream.url()));
		try (RawClient client = open()) {
			server.close();
			assertThat(client.isClosed()).isTrue();
			assertThat(closed.await(20, TimeUnit.SECONDS)).isTrue();
		}
	}

	/** The upstream echoes, so a client that does not read stalls both directions. */
	@Test
	void senderWaitsForAPeerThatDoesNotRead() throws Exception {
		load("ProxyPass /w ws://UP/in");
		String piece = "0123456789abcdef".repeat(4096);
		int pieces = 1024;
		AtomicInteger sent = new AtomicInteger();
		try (RawClient client = open()) {
			FutureTask<Void> sending = new FutureTask<>(() -> {
				while (sent.incrementAndGet() <= pieces) {
					client.send(piece);
				}
				return null;
			});
			new Thread(sending).start();
			int before;
			do {
				before = sent.get();
				assertThatExceptionOfType(TimeoutException.class)
					.isThrownBy(() -> sending.get(300, TimeUnit.MILLISECONDS));
			}
			while (sent.get() != before);
			assertThat(client.read(2)).isEqualTo("hi");
			for (int i = 0; i < pieces; i++) {
				assertThat(client.read(piece.length()).equals(piece)).isTrue();
			}
			sending.get(20, TimeUnit.SECONDS);
		}
	}

	@Test
	void realWebSocketPassesUnderTlsOnBothSides(@TempDir Path root) throws Exception {
		KeyStore store = KeyStore.getInstance(TestCertificate.STORE.toFile(), TestCertificate.PASSWORD.toCharArray());
		KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
		keys.init(store, TestCertificate.PASSWORD.toCharArray());
		TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
		trust.init(store);
		SSLContext clientTls = SSLContext.getInstance("TLS");
		clientTls.init(null, trust.getTrustManagers(), null);
		SslContext serverTls = SslContextBuilder.forServer(keys).build();
		Path authority = Files.write(root.resolve("ca.der"), TestCertificate.certificate().getEncoded());
		DisposableServer echo = HttpServer.create()
			.host("127.0.0.1")
			.secure((spec) -> spec.sslContext(serverTls))
			.handle((request, response) -> response.sendWebsocket(
					(in, out) -> out.sendString(in.aggregateFrames(1 << 20).receive().asString()),
					WebsocketServerSpec.builder().protocols("chat").maxFramePayloadLength(1 << 20).build()))
			.bindNow();
		try (TestServer secure = TestServer.start(Wire.HTTP_2_TLS, """
				apachemod.proxy:
				  pass: ['/w wss://127.0.0.1:%d/']
				  ca-certificate-file: '%s'
				""".formatted(echo.port(), authority))) {
			StringBuilder text = new StringBuilder();
			CompletableFuture<String> answer = new CompletableFuture<>();
			WebSocket socket = HttpClient.newBuilder()
				.sslContext(clientTls)
				.build()
				.newWebSocketBuilder()
				.subprotocols("other", "chat")
				.buildAsync(URI.create("wss://127.0.0.1:" + secure.port() + "/w"), new WebSocket.Listener() {
					@Override
					public CompletionStage<?> onText(WebSocket socket, CharSequence part, boolean last) {
						text.append(part);
						if (last) {
							answer.complete(text.toString());
						}
						return WebSocket.Listener.super.onText(socket, part, last);
					}
				})
				.get(20, TimeUnit.SECONDS);
			String message = "hello ".repeat(50_000);
			socket.sendText(message, true).get(20, TimeUnit.SECONDS);
			assertThat(answer.get(20, TimeUnit.SECONDS)).isEqualTo(message);
			assertThat(socket.getSubprotocol()).isEqualTo("chat");
			socket.abort();
			if (secure.context() instanceof WebServerApplicationContext context
					&& context.getWebServer() instanceof JettyWebServer jetty) {
				assertThat(jetty.getServer().getConnectors()[0].getConnectionFactory(HTTP2ServerConnectionFactory.class)
					.isConnectProtocolEnabled()).as("The offer that keeps browsers from HTTP/1.1").isFalse();
			}
		}
		finally {
			echo.disposeNow();
		}
	}

}
