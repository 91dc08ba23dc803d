package io.apachemod.engine;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;

import io.netty.channel.Channel;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

import org.springframework.boot.reactor.netty.NettyServerCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class StalledClientTests {

	private static final byte[] BODY = Bodies.bytes(12 << 20);

	@RegisterExtension
	static final TestServers servers = new TestServers("", App.class);

	@ParameterizedTest
	@ValueSource(strings = { "/whole", "/stream" })
	void littleIsQueuedForAClientThatDoesNotRead(String path) throws IOException {
		try (Socket socket = new Socket()) {
			socket.setReceiveBufferSize(64 * 1024);
			socket.setSoTimeout(20_000);
			socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), servers.plain().port()));
			socket.getOutputStream()
				.write(("GET " + path + " HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n")
					.getBytes(StandardCharsets.US_ASCII));
			int first = socket.getInputStream().read();
			App app = servers.plain().bean(App.class);
			AtomicLong queued = new AtomicLong();
			if (!WebStack.current().isServlet()) {
				await().until(
						() -> queued.getAndSet(app.channel.bytesBeforeWritable()) == queued.get() && queued.get() > 0);
				assertThat(queued).hasValueLessThan(400_000);
			}
			else if (path.equals("/stream")) {
				// A container has no queue: the writer waits, once the kernel's buffer is
				// full
				await().until(() -> queued.getAndSet(app.produced) == queued.get());
				assertThat(queued).hasValueLessThan(BODY.length / 2);
			}
			byte[] rest = socket.getInputStream().readAllBytes();
			assertThat(first).isEqualTo('H');
			assertThat(Arrays.equals(rest, rest.length - BODY.length, rest.length, BODY, 0, BODY.length)).isTrue();
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "/whole", "/stream" })
	void windowOfHttp2OnlyDelaysTheBody(String path) {
		assertThat(Arrays.equals(servers.on(Wire.HTTP_2_TLS).get(path).bytes(), BODY)).isTrue();
	}

	@RestController
	static class App {

		volatile Channel channel;

		volatile long produced;

		@Bean
		NettyServerCustomizer keepChannel() {
			return (server) -> server.doOnChannelInit((observer, accepted, address) -> this.channel = accepted);
		}

		@GetMapping("/whole")
		byte[] whole() {
			return BODY;
		}

		@GetMapping("/stream")
		Flux<byte[]> stream(ServerHttpResponse response) {
			response.getHeaders().setContentLength(BODY.length);
			return Flux.range(0, BODY.length >> 14)
				.doOnNext((index) -> this.produced = index * 16_384L)
				.map((index) -> Arrays.copyOfRange(BODY, index << 14, (index + 1) << 14));
		}

	}

}
