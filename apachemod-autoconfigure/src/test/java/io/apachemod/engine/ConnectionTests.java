package io.apachemod.engine;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;

import io.netty.handler.ssl.util.InsecureTrustManagerFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.netty.http.Http11SslContextSpec;
import reactor.netty.http.Http2SslContextSpec;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.client.HttpClient;
import reactor.netty.resources.ConnectionProvider;
import reactor.netty.tcp.SslProvider;

import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PreConnectionHook;
import io.apachemod.request.Connection;
import io.apachemod.request.ConnectionFilter;
import io.apachemod.request.Request;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestCertificate;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

class ConnectionTests {

	private static final String SETTINGS = "server.http2.enabled: %s\napachemod.document-root: target";

	private static String file() {
		return "/" + Bodies.file(".bin", "hello cat".getBytes(StandardCharsets.US_ASCII)).getFileName();
	}

	/** Asks with a method that only the filter makes right, and reads up to a pattern. */
	private static String ask(Socket socket, String path, String end) throws IOException {
		socket.getOutputStream()
			.write(("GTE " + path + " HTTP/1.1\r\nHost: a\r\n\r\n").getBytes(StandardCharsets.US_ASCII));
		StringBuilder answer = new StringBuilder();
		while (!answer.toString().matches("(?s).*" + end)) {
			int next = socket.getInputStream().read();
			assertThat(next).isNotNegative();
			answer.append((char) next);
		}
		return answer.toString();
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	@OnlyOn(stacks = WebStack.NETTY, because = "A container does not show the bytes of a connection")
	void filtersSeeTheWireAndThePoolAndNotesLastAsLongAsTheConnection(boolean h2c) throws IOException {
		try (TestServer server = TestServer.start(SETTINGS.formatted(h2c), App.class)) {
			App app = server.bean(App.class);
			try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
				socket.setSoTimeout(20_000);
				assertThat(ask(socket, "/count", "]")).contains("200 Ok", "false 0 [x]");
				assertThat(ask(socket, file(), "hello ...")).endsWith("hello cow");
				assertThat(ask(socket, "/count", "]")).endsWith("false 2 [x, x]");
				assertThat(app.ended).hasValue(0);
			}
			Eventually.holds(() -> assertThat(app.ended).hasValue(1));
		}
	}

	@Test
	@OnlyOn(stacks = WebStack.NETTY, because = "A container does not show the bytes of a connection")
	void filtersAreInsideTlsAndLeaveHttp2Alone() throws Exception {
		try (TestServer server = TestServer.start(Wire.HTTP_2_TLS, SETTINGS.formatted(true), App.class)) {
			String file = file();
			assertThat(server.get(file).text()).isEqualTo("hello cat");
			assertThat(server.get("/count").text()).isEqualTo("true 0 [x]");
			HttpClient client = HttpClient.newConnection()
				.secure((spec) -> spec
					.sslContext((SslProvider.GenericSslContextSpec<?>) Http11SslContextSpec.forClient()
						.configure((builder) -> builder.trustManager(InsecureTrustManagerFactory.INSTANCE))));
			assertThat(client.get().uri(server.url(file)).responseContent().aggregate().asString().block())
				.isEqualTo("hello cow");
		}
	}

	@Test
	@OnlyOn(stacks = WebStack.NETTY, because = "A container has no pre_connection")
	void hookMayAnswerLaterOrCloseTheConnection() {
		try (TestServer server = TestServer.start("", App.class)) {
			App app = server.bean(App.class);
			Sinks.One<Outcome> later = Sinks.one();
			app.answer = Outcome.later(later.asMono());
			Reply waiting = server.call("GET", "/count").start();
			Eventually.holds(() -> assertThat(later.currentSubscriberCount()).isOne());
			later.tryEmitValue(Outcome.OK);
			assertThat(waiting.awaitEnd().status()).isEqualTo(200);
			for (Outcome refusal : List.of(Outcome.DONE,
					Outcome.later(Mono.error(new IllegalStateException("expected by the test"))))) {
				app.answer = refusal;
				assertThat(server.call("GET", "/count").start().isBrokenOff()).isTrue();
			}
			Eventually.holds(() -> assertThat(app.ended).hasValue(3));
		}
	}

	@ParameterizedTest
	@EnumSource
	void recordLastsAsLongAsTheConnection(Wire wire) {
		try (TestServer server = TestServer.start(wire, "", Counting.class)) {
			AtomicInteger ended = server.bean(Counting.class).ended;
			Set<String> ids = new HashSet<>();
			for (int round = 0; round < 2; round++) {
				ConnectionProvider one = ConnectionProvider.create("one", 1);
				HttpClient client = HttpClient.create(one);
				if (wire == Wire.HTTP_2_TLS) {
					client = client.protocol(HttpProtocol.H2)
						.secure((spec) -> spec
							.sslContext((SslProvider.GenericSslContextSpec<?>) Http2SslContextSpec.forClient()
								.configure((builder) -> builder.trustManager(TestCertificate.certificate()))));
				}
				for (int earlier = 0; earlier < 3; earlier++) {
					String[] answer = client.get()
						.uri(server.url("/"))
						.responseContent()
						.aggregate()
						.asString()
						.block()
						.split("\\|", 2);
					ids.add(answer[0]);
					assertThat(answer[1]).isEqualTo(earlier + " " + (earlier + 1));
				}
				int closed = round + 1;
				assertThat(ids).hasSize(closed);
				assertThat(ended).hasValue(round);
				one.disposeLater().block();
				Eventually.holds(() -> assertThat(ended).hasValue(closed));
			}
		}
	}

	@RestController
	static class Counting {

		final AtomicInteger ended = new AtomicInteger();

		@GetMapping("/")
		String count(Request request) {
			Connection connection = request.connection();
			if (connection.earlierRequests() == 0) {
				connection.pool().onEnd(this.ended::incrementAndGet);
			}
			connection.notes().add("seen", "x");
			return connection.id() + "|" + connection.earlierRequests() + " " + connection.notes().get("seen").size();
		}

	}

	@RestController
	static class App {

		final AtomicInteger ended = new AtomicInteger();

		volatile Outcome answer = Outcome.OK;

		private static Brigade replace(Brigade bytes, String from, String to) {
			return Brigade.of(Bucket.of(bytes.text().replace(from, to)));
		}

		private static ConnectionFilter replacing(String from, String to) {
			return new ConnectionFilter() {

				@Override
				public Brigade received(Brigade bytes) {
					return replace(bytes, "GTE", "GET");
				}

				@Override
				public Brigade sending(Brigade bytes) {
					return replace(replace(bytes, "200 OK", "200 Ok"), from, to);
				}

			};
		}

		@Bean
		PreConnectionHook onConnection() {
			return (connection) -> {
				connection.pool().onEnd(this.ended::incrementAndGet);
				connection.addFilter(replacing("cat", "dog"));
				connection.addFilter(replacing("dog", "cow"));
				return this.answer;
			};
		}

		@GetMapping("/count")
		String count(Request request) {
			Connection connection = request.connection();
			assertThatIllegalStateException().isThrownBy(() -> connection.addFilter(replacing("a", "b")));
			connection.notes().add("seen", "x");
			return connection.secure() + " " + connection.earlierRequests() + " " + connection.notes().get("seen");
		}

	}

}
