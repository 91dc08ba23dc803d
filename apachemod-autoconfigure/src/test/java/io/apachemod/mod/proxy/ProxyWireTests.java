package io.apachemod.mod.proxy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.zip.GZIPOutputStream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/** What crosses the proxy. */
class ProxyWireTests {

	private static final String CHUNKED = "HTTP/1.1 200 OK~Content-Type: text/plain~Transfer-Encoding: chunked~~";

	private static final Upstream upstream = new Upstream();

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod:
			  cache.enable: [mem /cached]
			  proxy.pass:
			    - { path: /hasty, url: "UP", parameters: [timeout=300ms] }
			    - / UP/
			  locations:
			    - { path: /inflated, filters.input: [DEFLATE] }
			    - { path: /stamped, request-header: [set X-User known] }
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

	@ParameterizedTest
	@ValueSource(ints = { 200, 206, 299, 302, 404, 500, 502, 599, 999 })
	void statusHeadersAndBodyPassAsTheyAre(int status) {
		upstream.sends("HTTP/1.1 " + status + " X~Date: Sun, 06 Nov 1994 08:49:37 GMT~Set-Cookie: a=1~Set-Cookie: b=2~"
				+ "X-Two: 1~X-Two: 2~Location: /x~Content-Type: no type~Content-Encoding: gzip~Content-Length: 4~~body");
		Reply reply = this.server.get("/", "Accept-Encoding: br");
		assertThat(reply.status()).isEqualTo(status);
		assertThat(reply.bytes()).asString().isEqualTo("body");
		assertThat(reply.header("Date")).isEqualTo("Sun, 06 Nov 1994 08:49:37 GMT");
		assertThat(reply.header("Content-Length")).isEqualTo("4");
		assertThat(reply.header("Content-Type")).isEqualTo("no type");
		assertThat(reply.coding()).isEqualTo("gzip");
		assertThat(reply.headers().get("Set-Cookie")).containsExactly("a=1", "b=2");
		assertThat(reply.headers().get("X-Two")).containsExactly("1", "2");
	}

	@ParameterizedTest
	@CsvSource({ "HEAD, 200, Content-Length: 70, 70", "HEAD, 200, Transfer-Encoding: chunked,",
			"GET, 304, Content-Length: 70,", "GET, 204, X: y," })
	void responsesWithoutABodyEndAtOnce(String method, int status, String framing, String length) {
		upstream.sends("HTTP/1.1 " + status + " X~ETag: \"a\"~" + framing + "~~");
		Reply reply = this.server.call(method, "/").send();
		assertThat(reply.status()).isEqualTo(status);
		assertThat(reply.header("ETag")).isEqualTo("\"a\"");
		assertThat(reply.header("Content-Length")).isEqualTo(length);
	}

	@ParameterizedTest
	@ValueSource(strings = { "HTTP/1.0 200 OK~~body", "HTTP/1.1 200 OK~Transfer-Encoding: odd~~body",
			"HTTP/1.1 200 OK~Transfer-Encoding: chunked~~4~body~0~X-Trailer: 1~~",
			"HTTP/1.1 100 Continue~~HTTP/1.1 103 Early Hints~Link: </a>~~HTTP/1.1 200 OK~Content-Length: 4~~body" })
	void everyFramingIsRead(String response) {
		upstream.sendsAndCloses(response);
		Reply reply = this.server.get("/");
		assertThat(reply.status()).isEqualTo(200);
		assertThat(reply.text()).isEqualTo("body");
	}

	@Test
	void headEndsAfterAnInterimResponseToo() {
		upstream.sends("HTTP/1.1 103 Early Hints~~HTTP/1.1 200 OK~Content-Length: 4~~");
		assertThat(this.server.call("HEAD", "/hasty").send().status()).isEqualTo(200);
	}

	@Test
	void hopByHopFieldsStayAndForwardedOnesAreAdded() throws IOException {
		upstream
			.sends("HTTP/1.1 200 OK~Connection: X-Hop~X-Hop: 1~Keep-Alive: timeout=5~Upgrade: h2c~Content-Length: 0~~");
		String response = this.server.raw("""
				GET /stamped HTTP/1.1~Host: front.example~Connection: close, X-Hop, X-User, X-Forwarded-Host~X-Hop: 1~\
				TE: trailers~Upgrade: websocket~Proxy-Authorization: a~X-Forwarded-For: earlier~X-Two: 1~X-Two: 2~~\
				""".replace("~", "\r\n")
			// Jetty refuses an Upgrade that Connection does not name
			.replace("close,", (WebStack.current() == WebStack.JETTY) ? "close, Upgrade," : "close,"));
		assertThat(response).startsWith("HTTP/1.1 200").doesNotContainIgnoringCase("X-Hop", "Keep-Alive", "Upgrade");
		assertThat(upstream.request()).containsExactlyInAnyOrder("get /stamped http/1.1",
				"host: " + upstream.url().substring(7), "x-two: 1", "x-two: 2", "x-user: known",
				"x-forwarded-for: earlier, 127.0.0.1", "x-forwarded-host: front.example",
				"x-forwarded-server: front.example", "x-forwarded-proto: http");
	}

	@Test
	void http2BecomesPlainHttp1() {
		servers.on(Wire.HTTP_2_TLS).get("/");
		assertThat(upstream.request()).contains("x-forwarded-proto: https")
			.noneMatch((line) -> line.matches("(x-http2|transfer-encoding|:).*"));
	}

	@ParameterizedTest
	@ValueSource(strings = { "POST", "PUT", "GET", "DELETE", "PROPFIND" })
	void anyMethodCarriesItsBody(String method) throws IOException {
		upstream.does((peer) -> peer.reply(peer.head.split(" ", -1)[0] + peer.body()));
		byte[] body = Bodies.bytes(300_000);
		for (Wire wire : Wire.values()) {
			TestServer server = servers.on(wire);
			assertThat(server.call(method, "/").body(body).send().text()).isEqualTo(method + Bodies.text(300_000));
			assertThat(server.call(method, "/").send().text()).isEqualTo(method);
		}
		assertThat(this.server
			.raw(method + " / HTTP/1.1~Host: a~Connection: close~Transfer-Encoding: chunked~~2~ab~1~c~0~~".replace("~",
					"\r\n")))
			.endsWith(method + "abc");
	}

	@ParameterizedTest
	@EnumSource(Wire.class)
	void bodyOfUnknownLengthArrivesWhole(Wire wire) {
		upstream.does((peer) -> peer.reply(peer.body()));
		Flux<byte[]> body = Flux.fromIterable(Bodies.fragments(Bodies.bytes(5_000_000), 40_000, 1));
		assertThat(servers.on(wire).call("POST", "/").body(body).send().bytes()).isEqualTo(Bodies.bytes(5_000_000));
	}

	@Test
	void bodyCanBeReadFromAnotherThread() {
		upstream.does((peer) -> peer.reply(peer.body()));
		for (int i = 0; i < 20; i++) {
			assertThat(this.server.call("POST", "/off-the-loop").body(Bodies.bytes(10)).send().text())
				.isEqualTo(Bodies.text(10));
		}
	}

	@Test
	void concurrentExchangesKeepTheirOwnBodies() {
		upstream.does((peer) -> peer.reply(peer.body()));
		for (int round = 0; round < 5; round++) {
			Map<Integer, Reply> replies = new HashMap<>();
			for (int size = 1; size < 200_000; size += 5003) {
				replies.put(size, this.server.call("PUT", "/").body(Bodies.bytes(size)).start());
			}
			replies.forEach((size, reply) -> assertThat(reply.awaitEnd().bytes()).isEqualTo(Bodies.bytes(size)));
		}
	}

	@ParameterizedTest
	@EnumSource(Wire.class)
	void bothBodiesStreamEvenThroughCompression(Wire wire) {
		upstream.does((peer) -> {
			peer.readThrough("ping");
			peer.send(CHUNKED + "4~pong~");
			peer.readThrough("0\r\n\r\n");
			peer.send("1~!~0~~");
		});
		Sinks.Many<byte[]> body = Sinks.many().unicast().onBackpressureBuffer();
		body.tryEmitNext("ping".getBytes(StandardCharsets.UTF_8));
		Reply reply = servers.on(wire).call("POST", "/", "Accept-Encoding: gzip").body(body.asFlux()).open();
		Eventually.holds(() -> assertThat(reply.textSoFar()).isEqualTo("pong"));
		body.tryEmitComplete();
		assertThat(reply.awaitEnd().text()).isEqualTo("pong!");
	}

	@Test
	void filtersAndCacheApply() throws IOException {
		upstream.sends("HTTP/1.1 200 OK~Content-Type: text/plain~Cache-Control: max-age=600~Content-Length: 5000~~"
				+ Bodies.text(5000));
		for (int i = 0; i < 2; i++) {
			Reply reply = this.server.get("/cached", "Accept-Encoding: gzip");
			assertThat(reply.coding()).isEqualTo("gzip");
			assertThat(reply.text()).isEqualTo(Bodies.text(5000));
		}
		assertThat(upstream.heads).hasSize(1);
		upstream.does((peer) -> peer.reply(peer.body()));
		ByteArrayOutputStream packed = new ByteArrayOutputStream();
		try (OutputStream gzip = new GZIPOutputStream(packed)) {
			gzip.write(Bodies.bytes(5000));
		}
		assertThat(this.server.call("POST", "/inflated", "Content-Encoding: gzip")
			.body(packed.toByteArray())
			.send()
			.text()).isEqualTo(Bodies.text(5000));
	}

	@Test
	void subrequestsAreProxied() {
		assertThat(this.server.get("/including").text()).isEqualTo("/part?a=b and more");
	}

	@ParameterizedTest
	@ValueSource(strings = { "extra", "HTTP/1.1 200 OK~Content-Length: 6~~forged" })
	void bytesAfterAResponseNeverReachTheNextClient(String extra) {
		upstream.sends("HTTP/1.1 200 OK~Content-Length: 4~~body" + extra);
		for (int i = 0; i < 5; i++) {
			assertThat(this.server.get("/").text()).isEqualTo("body");
		}
	}

	@Test
	void connectionsAreReused() {
		for (int i = 0; i < 20; i++) {
			this.server.get("/");
		}
		assertThat(upstream.connections).hasValueLessThan(3);
	}

	static class Modules {

		@Bean
		@Order(HookOrder.REALLY_FIRST)
		HandlerHook beforeTheProxy() {
			return (request) -> switch (request.path()) {
				case "/including" -> Outcome.after(request.lookUp("/part?a=b")
					.flatMap((part) -> part.run(request.output()))
					.then(request.output().print(" and more")));
				case "/off-the-loop" -> Outcome.later(
						request.input().peek(1).subscribeOn(Schedulers.boundedElastic()).thenReturn(Outcome.DECLINED));
				default -> Outcome.DECLINED;
			};
		}

	}

}
