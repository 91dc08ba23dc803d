package io.apachemod.mod.proxy;

import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;
import org.springframework.http.client.ReactorResourceFactory;
import org.springframework.util.Assert;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.Pool;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.awaitility.Awaitility.await;

/** What happens when the upstream or the client fails, stalls or leaves. */
class ProxyFailureTests {

	private static final String CHUNKED = "HTTP/1.1 200 OK~Content-Type: text/plain~Transfer-Encoding: chunked~~";

	private static final Upstream upstream = new Upstream();

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod:
			  proxy.pass:
			    - { path: /hasty, url: "UP", parameters: [timeout=300ms] }
			    - / UP/
			  locations:
			    - { path: /limited, limit-request-body: 1KB }
			""".replace("UP", upstream.url()), Modules.class);

	private final TestServer server = servers.plain();

	@BeforeEach
	void reset() {
		upstream.reset();
	}

	@AfterAll
	static void stop() throws IOException {
		upstream.close();
	}

	@Test
	void upstreamThatDoesNotReadHoldsTheUploadBackAndIs504() throws IOException {
		CountDownLatch done = new CountDownLatch(1);
		upstream.does((peer) -> done.await());
		AtomicInteger megabytes = new AtomicInteger();
		try (Socket client = new Socket(InetAddress.getLoopbackAddress(), this.server.port())) {
			client.setSoTimeout(20_000);
			OutputStream out = client.getOutputStream();
			out.write("PUT /hasty HTTP/1.1\r\nHost: a\r\nContent-Length: 900000000\r\n\r\n"
				.getBytes(StandardCharsets.UTF_8));
			new Thread(new FutureTask<Void>(() -> {
				for (byte[] megabyte = new byte[1 << 20];; megabytes.incrementAndGet()) {
					out.write(megabyte);
				}
			})).start();
			assertThat(client.getInputStream().readNBytes(12)).asString().isEqualTo("HTTP/1.1 504");
			assertThat(megabytes).hasValueLessThan(100);
		}
		finally {
			done.countDown();
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "nonsense~~", "HTTP/1.1 200 OK~X-Leak: 1~Cont",
			"HTTP/1.1 200 OK~X-Leak: 1~Content-Length: 9~~", "HTTP/1.1 200 OK~Content-Length: 1~Content-Length: 2~~ab",
			"HTTP/1.1 101 Go~Upgrade: x~~", "HTTP/1.1 1000 X~~" })
	void closingOrGarbledUpstreamIs502(String response) {
		this.server.get("/warm");
		upstream.reset();
		upstream.sendsAndCloses(response);
		Reply reply = this.server.get("/");
		assertThat(reply.status()).isEqualTo(502);
		assertThat(reply.header("X-Leak")).isNull();
		assertThat(upstream.heads).hasSizeLessThanOrEqualTo(response.isEmpty() ? 2 : 1).isNotEmpty();
	}

	@Test
	void silentUpstreamIs504AndIsLetGo() throws InterruptedException {
		CountDownLatch closed = sendsAndAwaitsClose("");
		assertThat(this.server.get("/hasty").status()).isEqualTo(504);
		assertThat(closed.await(10, TimeUnit.SECONDS)).isTrue();
	}

	@ParameterizedTest
	@ValueSource(strings = { CHUNKED + "4~half~", CHUNKED + "4~half~zz~", "HTTP/1.1 200 OK~Content-Length: 9~~half" })
	void failureInMidBodyBreaksTheConnection(String response) {
		for (Wire wire : Wire.values()) {
			upstream.sendsAndCloses(response);
			assertNotWhole(servers.on(wire).call("GET", "/").start());
			upstream.sends(response);
			assertNotWhole(servers.on(wire).call("GET", "/hasty").start());
		}
	}

	/** The failure may come before a container's thread has sent anything. */
	private static void assertNotWhole(Reply reply) {
		assertThat(reply.isBrokenOff() || (WebStack.current().isServlet() && reply.status() == 502)).isTrue();
	}

	@Test
	void resetIsNotTheEndOfAnUnframedBody() {
		CountDownLatch seen = new CountDownLatch(1);
		upstream.does((peer) -> {
			peer.send("HTTP/1.0 200 OK~~half");
			seen.await();
			peer.socket.setSoLinger(true, 0);
			peer.socket.close();
		});
		Reply reply = this.server.call("GET", "/").open();
		seen.countDown();
		assertThat(reply.isBrokenOff()).isTrue();
	}

	@ParameterizedTest
	@ValueSource(strings = { "", CHUNKED + "4~half~" })
	void clientThatLeavesFreesTheUpstream(String response) throws InterruptedException {
		CountDownLatch closed = sendsAndAwaitsClose(response);
		try (Reply reply = this.server.call("GET", "/").start()) {
			Eventually.holds(() -> assertThat(upstream.heads).hasSize(1));
			Eventually.holds(() -> assertThat(reply.status()).isEqualTo(response.isEmpty() ? 0 : 200));
		}
		assertThat(closed.await(10, TimeUnit.SECONDS)).isTrue();
	}

	@Test
	void slowClientHoldsTheUpstreamBackAndIsNotItsTimeout() throws IOException {
		int megabytes = 100;
		AtomicInteger sent = new AtomicInteger();
		upstream.does((peer) -> {
			peer.send("HTTP/1.1 200 OK~Content-Length: " + (megabytes << 20) + "~~");
			for (byte[] megabyte = new byte[1 << 20]; sent.get() < megabytes; sent.incrementAndGet()) {
				peer.socket.getOutputStream().write(megabyte);
			}
		});
		try (Socket client = new Socket(InetAddress.getLoopbackAddress(), this.server.port())) {
			client.setSoTimeout(20_000);
			client.getOutputStream().write("GET /hasty HTTP/1.0\r\n\r\n".getBytes(StandardCharsets.UTF_8));
			await().during(Duration.ofSeconds(1)).until(() -> sent.get() > 0 && sent.get() < megabytes / 2);
			assertThat(client.getInputStream().transferTo(OutputStream.nullOutputStream()))
				.isGreaterThan(megabytes << 20);
		}
	}

	@Test
	void bodyPastItsLimitIs413AndNeverEndsUpstream() {
		AtomicInteger whole = new AtomicInteger();
		upstream.does((peer) -> peer.reply(peer.body() + whole.incrementAndGet()));
		Flux<byte[]> body = Flux.fromIterable(Bodies.fragments(Bodies.bytes(3000), 500, 1));
		assertThat(this.server.call("POST", "/limited").body(body).send().status()).isEqualTo(413);
		assertThat(whole).hasValue(0);
	}

	/** Reactor's client then completes the response's body as if it were whole. */
	@ParameterizedTest
	@ValueSource(strings = { CHUNKED + "4~half~", "HTTP/1.0 200 OK~~half" })
	void uploadThatFailsDoesNotEndAResponseThatHasBegun(String response) throws InterruptedException {
		for (Wire wire : Wire.values()) {
			CountDownLatch closed = sendsAndAwaitsClose(response);
			Sinks.One<byte[]> tooMuch = Sinks.one();
			Reply reply = servers.on(wire)
				.call("POST", "/limited")
				.body(Flux.concat(Mono.just(new byte[10]), tooMuch.asMono(), Mono.never()))
				.open();
			tooMuch.tryEmitValue(new byte[2000]);
			assertThat(reply.isBrokenOff()).as("%s", wire).isTrue();
			assertThat(closed.await(10, TimeUnit.SECONDS)).isTrue();
		}
	}

	@Test
	void bodyThatAHookHasReadFromIsNotSentUnderItsOldLength() {
		upstream.does(Upstream.Peer::awaitClose);
		assertThat(this.server.call("POST", "/nibbled").body(Bodies.bytes(100)).send().status()).isEqualTo(500);
	}

	@Test
	void clientThatCouldNotBeMadeIsTriedAgain() {
		AtomicInteger tries = new AtomicInteger();
		ProxyHandler handler = new ProxyHandler(new ObjectProvider<>() {

			@Override
			public Stream<ReactorResourceFactory> stream() {
				Assert.state(tries.incrementAndGet() > 1, "expected by the test");
				return Stream.empty();
			}

		});
		Pool pool = Pool.create();
		try {
			Mono<UpstreamClient> client = handler.create(List.of(), pool);
			assertThatIllegalStateException().isThrownBy(client::block);
			Eventually.holds(() -> assertThat(client.onErrorComplete().block()).isNotNull());
			assertThat(client.block()).isSameAs(client.block());
		}
		finally {
			pool.destroy();
		}
	}

	private static CountDownLatch sendsAndAwaitsClose(String response) {
		CountDownLatch closed = new CountDownLatch(1);
		upstream.does((peer) -> {
			peer.send(response);
			peer.awaitClose();
			closed.countDown();
		});
		return closed;
	}

	static class Modules {

		@Bean
		@Order(HookOrder.REALLY_FIRST)
		HandlerHook nibble() {
			return (request) -> request.path().equals("/nibbled")
					? Outcome.later(request.input().read(1).thenReturn(Outcome.DECLINED)) : Outcome.DECLINED;
		}

	}

}
