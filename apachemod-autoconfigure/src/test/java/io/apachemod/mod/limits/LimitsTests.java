package io.apachemod.mod.limits;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.stream.IntStream;

import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Import;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.EchoSocket;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestCertificate;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

/** The expected answers are those of httpd. */
@ExtendWith(OutputCaptureExtension.class)
class LimitsTests {

	private static final String GET = "GET /a HTTP/1.1\r\nHost: a\r\n";

	@TempDir
	static Path root;

	private static ConfServer conf;

	@BeforeAll
	static void start() {
		conf = ConfServer.start(Wire.HTTP_1_1, root, "", Application.class);
	}

	@AfterAll
	static void stop() {
		conf.close();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			LimitRequestFields 3      | 0  | 2   | 1  | 200
			LimitRequestFields 3      | 0  | 3   | 1  | 400
			LimitRequestFields 0      | 0  | 150 | 1  | 200
			LimitRequestFields 200    | 0  | 150 | 1  | 200
			LimitRequestFieldSize 100 | 0  | 1   | 97 | 200
			LimitRequestFieldSize 100 | 0  | 1   | 98 | 400
			LimitRequestLine 100      | 85 | 0   | 0  | 200
			LimitRequestLine 100      | 86 | 0   | 0  | 414
			<VirtualHost *>~LimitRequestFields 1~</VirtualHost> | 0 | 1 | 1 | 400
			""")
	void headIsHeldToItsLimits(String lines, int query, int fields, int size, int status) throws IOException {
		try (RawClient client = new RawClient(conf.load(lines))) {
			String[] headers = IntStream.range(0, fields)
				.mapToObj((i) -> "A" + i + ": " + "x".repeat(size))
				.toArray(String[]::new);
			assertThat(client.get("/a?" + "x".repeat(query), headers).read().status()).isEqualTo(status);
		}
	}

	@Test
	void serverTakesAsMuchAsTheLimitsAllowAndNamesAConflict(CapturedOutput output) throws IOException {
		try (TestServer server = TestServer.start("""
				apachemod:
				  limit-request-line: 12000
				  limit-request-field-size: 20000
				  keep-alive-timeout: 1ms
				  request-read-timeout: ['header=20-40,MinRate=500 body=20,MinRate=500']
				  trace-enable: off
				server: { netty.idle-timeout: 1m, tomcat.keep-alive-timeout: 1m, jetty.connection-idle-timeout: 1m }
				""", Application.class); RawClient client = new RawClient(server)) {
			assertThat(client.get("/a?" + "x".repeat(11_000), "A: " + "x".repeat(19_000)).read().status())
				.isEqualTo(200);
			assertThat(client.get("/a", "A: " + "x".repeat(21_000)).read().status()).isEqualTo(400);
			assertThat(output).containsPattern("KeepAliveTimeout 1ms .* conflicts with server\\.\\S+timeout=1m");
		}
	}

	@Test
	void reloadSaysWhatItCannotChange(CapturedOutput output) {
		conf.load("LimitRequestFieldSize 60000");
		assertThat(output).contains("allow more only after a restart");
	}

	@ParameterizedTest
	@CsvSource({ "KeepAlive Off, 1", "MaxKeepAliveRequests 2, 3", "MaxKeepAliveRequests 110, 111" })
	void connectionCarriesSoManyRequests(String line, int count) throws IOException {
		try (RawClient client = new RawClient(conf.load(line))) {
			for (int i = 1; i <= count; i++) {
				assertThat(client.get("/a").read().head().contains("connection: close")).isEqualTo(i == count);
			}
			assertThat(client.isClosed()).isTrue();
		}
	}

	@Test
	void idleConnectionIsClosed() throws IOException {
		try (RawClient client = new RawClient(conf.load("KeepAliveTimeout 100ms"))) {
			assertThat(client.get("/a").read().status()).isEqualTo(200);
			assertThat(client.isClosed()).isTrue();
		}
	}

	@Test
	void silentClientIsDropped() throws IOException {
		try (RawClient client = new RawClient(conf.load("Timeout 200ms"))) {
			assertThat(client.isClosed()).isTrue();
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			Timeout 1                     | X: | false
			RequestReadTimeout header=1   | X: | true
			Timeout 1                     | Content-Length: 9000~~ | false
			RequestReadTimeout body=1,MinRate=500 | Content-Length: 9000~~ | true
			""")
	void slowRequestGets408(String line, String rest, boolean drips) throws IOException {
		try (RawClient client = new RawClient(conf.load(line))) {
			client.send("POST /body HTTP/1.1\r\nHost: a\r\nContent-Type: text/plain\r\n" + rest.replace("~", "\r\n"));
			Disposable drops = Flux.interval(Duration.ofMillis(150), Schedulers.boundedElastic())
				.takeWhile((tick) -> drips && sends(client))
				.subscribe();
			try {
				assertThat(client.read().status()).isEqualTo(408);
			}
			finally {
				drops.dispose();
			}
		}
	}

	private static boolean sends(RawClient client) {
		try {
			client.send("x");
			return true;
		}
		catch (IOException closed) {
			return false;
		}
	}

	@Test
	void quietStreamOutlastsEveryTimeout() throws IOException {
		TestServer server = conf.load("Timeout 1~KeepAliveTimeout 100ms~RequestReadTimeout header=1 body=1");
		try (RawClient stream = new RawClient(server).get("/events")) {
			outlastTimeouts(server);
			server.bean(Application.class).last.tryEmitValue("last");
			assertThat(stream.read().body()).contains("first", "last");
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|',
			textBlock = """
					TraceEnable Off                                         | ''  | 405 | (?s).*
					TraceEnable On~<Location />~Require all denied~</Location> | '' | 200 | (?is)TRACE /a HTTP/1.1..Host: a.*\\R\\R
					TraceEnable On                                          | abc | 413 | (?s).*
					TraceEnable extended                                    | abc | 200 | (?s)TRACE .*\\R\\Rabc
					ProxyApplication http://app~ProxyPass / http://app/~TraceEnable On | '' | 405 | (?s).*
					""")
	void traceIsAnsweredAsTold(String lines, String body, int status, String answer) throws IOException {
		try (RawClient client = new RawClient(conf.load(lines))) {
			RawClient.Answer read = client
				.send("TRACE /a HTTP/1.1\r\nHost: a\r\nContent-Length: " + body.length() + "\r\n\r\n" + body)
				.read();
			assertThat(read.status()).isEqualTo(status);
			assertThat(read.body()).matches(answer);
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			RequestReadTimeout header=20-40             | needs a rate
			RequestReadTimeout header=40-20,MinRate=500 | must rise
			RequestReadTimeout head=20                  | is no limit
			Timeout 0                                   | 1ms or more
			""")
	void badLimitIsRefused(String line, String message) {
		assertThatThrownBy(() -> conf.load(line)).hasMessageContaining(message);
	}

	@Test
	void clientThatTakesNothingIsDropped() throws IOException {
		TestServer server = conf.load("Timeout 300ms");
		try (RawClient client = new RawClient(server).get("/endless")) {
			assertThat(client.read(12)).endsWith("200");
			Eventually.holds(() -> assertThat(server.bean(Application.class).ended).isTrue());
		}
	}

	@Test
	void timeoutIsTheDefaultForAnUpstream() throws IOException {
		try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
			TestServer server = conf.load("Timeout 1~ProxyPass / http://127.0.0.1:" + silent.getLocalPort() + "/");
			assertThat(server.get("/a").status()).isEqualTo(504);
		}
	}

	@Test
	void quietWebSocketOutlastsEveryTimeout() throws IOException {
		TestServer server = conf
			.load("Timeout 1~KeepAlive Off~KeepAliveTimeout 100ms~RequestReadTimeout header=1 body=1");
		try (RawClient socket = new RawClient(server).get("/socket", "Connection: Upgrade", "Upgrade: websocket",
				"Sec-WebSocket-Version: 13", "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==")) {
			assertThat(socket.read().status()).isEqualTo(101);
			outlastTimeouts(server);
			// A ping, and its pong
			assertThat(socket.send("\u0089\u0080\0\0\0\0").read(2)).isEqualTo("\u008a\0");
		}
	}

	private static void outlastTimeouts(TestServer server) throws IOException {
		for (int i = 0; i < 2; i++) {
			try (RawClient stalled = new RawClient(server).send(GET)) {
				assertThat(stalled.read().status()).isEqualTo(408);
			}
		}
	}

	@Test
	void limitsHoldInHttp2AndUnderTls() throws Exception {
		try (TestServer server = TestServer.start(Wire.HTTP_2_TLS, """
				apachemod: { timeout: 2, keep-alive-timeout: 1, limit-request-field-size: 12000 }
				""", Application.class); Reply stream = server.call("GET", "/events").open()) {
			stream.awaitHeaders();
			KeyStore store = KeyStore.getInstance(TestCertificate.STORE.toFile(),
					TestCertificate.PASSWORD.toCharArray());
			TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
			trust.init(store);
			SSLContext tls = SSLContext.getInstance("TLS");
			tls.init(null, trust.getTrustManagers(), null);
			assertThat(server.get("/a", "A: " + "x".repeat(11_000)).status()).isEqualTo(200);
			assertThat(server.get("/a", "A: " + "x".repeat(13_000)).status()).isEqualTo(400);
			try (RawClient stalled = new RawClient(tls.getSocketFactory().createSocket("127.0.0.1", server.port()))) {
				stalled.send(GET);
				Reply unfinished = server.call("POST", "/body", "Content-Type: text/plain")
					.body(Flux.just(new byte[1]).concatWith(Flux.never()))
					.open();
				assertThat(stalled.read().status()).isEqualTo(408);
				// A container may reset the stream before it answers
				Throwable reset = catchThrowable(unfinished::awaitHeaders);
				assertThat((reset == null) ? unfinished.status() >= 400 : unfinished.isBrokenOff()).isTrue();
				unfinished.close();
			}
			server.bean(Application.class).last.tryEmitValue("last");
			assertThat(stream.awaitEnd().text()).contains("first", "last");
		}
	}

	@Import(EchoSocket.class)
	@RestController
	static class Application {

		final Sinks.One<String> last = Sinks.one();

		volatile boolean ended;

		@GetMapping(path = "/endless", produces = "text/event-stream")
		Flux<String> endless() {
			return Flux.just("x".repeat(60_000)).repeat().doFinally((signal) -> this.ended = true);
		}

		@GetMapping("/a")
		String page() {
			return "page";
		}

		@PostMapping("/body")
		String body(@RequestBody String body) {
			return body;
		}

		@GetMapping(path = "/events", produces = "text/event-stream")
		Flux<String> events() {
			return Flux.just("first").concatWith(this.last.asMono());
		}

	}

}
