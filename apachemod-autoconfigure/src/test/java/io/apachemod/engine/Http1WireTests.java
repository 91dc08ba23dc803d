package io.apachemod.engine;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.zip.GZIPInputStream;

import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

import io.micrometer.core.instrument.MeterRegistry;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;
import reactor.netty.http.server.HttpServerResponse;
import reactor.netty.resources.LoopResources;

import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.reactor.netty.NettyServerCustomizer;
import org.springframework.boot.web.server.GracefulShutdownResult;
import org.springframework.boot.web.server.context.WebServerApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.HttpHeaders;
import org.springframework.http.ZeroCopyHttpOutputMessage;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.HttpHandlerDecoratorFactory;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.filter.FilterType;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.MapToStorageHook;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PreConnectionHook;
import io.apachemod.request.ConnectionFilter;
import io.apachemod.testing.AnyPath;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.EchoSocket;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestCertificate;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Whole responses are written past Spring, and the end of a request is held back while
 * files are looked at. No client may notice.
 */
class Http1WireTests {

	private static final String SMALL = Bodies.text(100);

	private static final String LARGE = Bodies.text(300_000);

	private static final Map<String, String> BODIES = Map.of("/quick", "quick", "/small.txt", SMALL, "/large.txt",
			LARGE, "/stream", "abc");

	private static final Map<Mode, TestServer> servers = new EnumMap<>(Mode.class);

	@TempDir
	static Path root;

	@BeforeAll
	static void writeFiles() throws IOException {
		Files.writeString(root.resolve("small.txt"), SMALL);
		Files.writeString(root.resolve("large.txt"), LARGE);
	}

	@AfterAll
	static void stop() {
		servers.values().forEach(TestServer::close);
		servers.clear();
	}

	private static TestServer start(Wire wire, String more) {
		return TestServer.start(wire, "apachemod.document-root: '" + root + "'\n" + more, App.class);
	}

	private static TestServer server(Mode mode) {
		if (mode == Mode.NIO || mode == Mode.FILTERED) {
			WebStack.assume("The choice of transport and connection filters are Netty's", WebStack.NETTY);
		}
		return servers.computeIfAbsent(mode,
				(absent) -> start((mode == Mode.TLS) ? Wire.HTTP_2_TLS : Wire.HTTP_1_1,
						"server.tomcat.max-keep-alive-requests: -1\ntest.mode: " + mode + "\nserver.http2.enabled: "
								+ (mode == Mode.H2C || mode == Mode.TLS)));
	}

	private static RawClient connect(Mode mode) throws Exception {
		Socket socket = new Socket(InetAddress.getLoopbackAddress(), server(mode).port());
		if (mode != Mode.TLS) {
			return new RawClient(socket);
		}
		TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
		trust.init(KeyStore.getInstance(TestCertificate.STORE.toFile(), TestCertificate.PASSWORD.toCharArray()));
		SSLContext tls = SSLContext.getInstance("TLS");
		tls.init(null, trust.getTrustManagers(), null);
		return new RawClient(tls.getSocketFactory().createSocket(socket, "127.0.0.1", socket.getPort(), true));
	}

	private static List<String> paths(int count) {
		List<String> known = BODIES.keySet().stream().sorted().toList();
		return new Random(1).ints(count, 0, known.size()).mapToObj(known::get).toList();
	}

	@ParameterizedTest
	@EnumSource
	void requestsInTurnAndPipelinedAreAnsweredInOrder(Mode mode) throws Exception {
		try (RawClient client = connect(mode)) {
			for (String path : paths(40)) {
				assertThat(client.get(path).read().body()).isEqualTo(BODIES.get(path));
			}
			client.send(paths(60).stream().map(RawClient::request).collect(Collectors.joining()));
			for (String path : paths(60)) {
				assertThat(client.read().body()).isEqualTo(BODIES.get(path));
			}
			assertThat(client.get("/quick").read().body()).isEqualTo("quick");
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "/quick", "/small.txt" })
	@OnlyOn(stacks = WebStack.NETTY, because = "It counts the exchanges of Reactor Netty")
	void serverEndsEachPipelinedExchange(String path) throws Exception {
		try (RawClient client = connect(Mode.NATIVE)) {
			AtomicInteger ended = server(Mode.NATIVE).bean(App.class).ended;
			ended.set(0);
			client.send(RawClient.request(path, "X-Count: 1").repeat(6));
			for (int i = 0; i < 6; i++) {
				assertThat(client.read().body()).isEqualTo(BODIES.get(path));
			}
			Eventually.holds(() -> assertThat(ended).hasValue(6));
		}
	}

	@ParameterizedTest
	@EnumSource
	void lastResponseLeavesBeforeTheConnectionCloses(Mode mode) throws Exception {
		for (String path : BODIES.keySet()) {
			for (String request : List.of(RawClient.request(path, "Connection: close"),
					"GET " + path + " HTTP/1.0\r\n\r\n")) {
				try (RawClient client = connect(mode)) {
					assertThat(client.send(request).read().body()).isEqualTo(BODIES.get(path));
					assertThat(client.isClosed()).isTrue();
				}
			}
		}
	}

	@ParameterizedTest
	@EnumSource
	void clientThatHasClosedItsHalfGetsWhatNeedsNoWaiting(Mode mode) throws Exception {
		if (mode == Mode.TLS) {
			WebStack.assume("Tomcat ends a connection at the client's close_notify", WebStack.NETTY, WebStack.JETTY);
		}
		for (int i = 0; i < 30; i++) {
			try (RawClient client = connect(mode)) {
				assertThat(client.get("/quick").closeOutput().read().body()).isEqualTo("quick");
				assertThat(client.isClosed()).isTrue();
			}
		}
	}

	@ParameterizedTest
	@EnumSource
	void bodyIsReadAfterTheLookAtFiles(Mode mode) throws Exception {
		try (RawClient client = connect(mode)) {
			for (String method : List.of("GET", "POST")) {
				String head = method + " /echo HTTP/1.1\r\nHost: a\r\n";
				assertThat(client.send(head + "\r\n").read().body()).isEqualTo("[]");
				assertThat(client.send(head + "Content-Length: 2\r\n\r\nab").read().body()).isEqualTo("[ab]");
				assertThat(client.send(head + "Transfer-Encoding: chunked\r\n\r\n2\r\nab\r\n0\r\n\r\n").read().body())
					.isEqualTo("[ab]");
				assertThat(client.send(head + "Content-Length: 2\r\nExpect: 100-continue\r\n\r\n").read().status())
					.isEqualTo(100);
				assertThat(client.send("ab").read().body()).isEqualTo("[ab]");
			}
		}
	}

	@ParameterizedTest
	@EnumSource
	void connectionBecomesAWebSocketAfterAnOrdinaryRequest(Mode mode) throws Exception {
		try (RawClient client = connect(mode)) {
			assertThat(client.get("/small.txt").read().body()).isEqualTo(SMALL);
			assertThat(client
				.get("/socket", "Connection: Upgrade", "Upgrade: websocket", "Sec-WebSocket-Version: 13",
						"Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==")
				.read()
				.status()).isEqualTo(101);
			assertThat(client.send("\u0081\u0082\0\0\0\0hi").read(4)).isEqualTo("\u0081\u0002hi");
		}
	}

	@Test
	void connectionBecomesHttp2AfterAnOrdinaryRequest() throws Exception {
		try (RawClient client = connect(Mode.H2C)) {
			assertThat(client.get("/quick").read().body()).isEqualTo("quick");
			assertThat(client
				.get("/small.txt", "Connection: Upgrade, HTTP2-Settings", "Upgrade: h2c", "HTTP2-Settings: AAMAAABk")
				.read()
				.status()).isEqualTo(101);
			client.send("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\4\0\0\0\0\0");
			String frame;
			String payload;
			do {
				frame = client.read(9);
				payload = client.read(frame.charAt(1) << 8 | frame.charAt(2));
			}
			while (frame.charAt(3) != 0);
			assertThat(payload).isEqualTo(SMALL);
		}
	}

	@Test
	@OnlyOn(stacks = { WebStack.NETTY, WebStack.TOMCAT }, because = "Boot has no such limit for Jetty")
	void limitOfRequestsEndsAConnection() throws Exception {
		try (TestServer server = start(Wire.HTTP_1_1,
				"server.netty.max-keep-alive-requests: 2\nserver.tomcat.max-keep-alive-requests: 2");
				RawClient client = new RawClient(server)) {
			assertThat(client.get("/quick").read().head()).doesNotContain("connection: close");
			assertThat(client.get("/small.txt").read().body()).isEqualTo(SMALL);
			assertThat(client.isClosed()).isTrue();
		}
	}

	@Test
	void idleTimeEndsAConnection() throws Exception {
		try (TestServer server = start(Wire.HTTP_1_1,
				"server: { netty.idle-timeout: 1s, tomcat.keep-alive-timeout: 1s, jetty.connection-idle-timeout: 1s }");
				RawClient client = new RawClient(server)) {
			assertThat(client.get("/quick").read().body()).isEqualTo("quick");
			assertThat(client.isClosed()).isTrue();
		}
	}

	@Test
	void gracefulShutdownWaitsForTheResponse() throws Exception {
		try (TestServer server = start(Wire.HTTP_1_1, "server.shutdown: graceful");
				RawClient client = new RawClient(server)) {
			Sinks.Empty<Void> gate = server.bean(App.class).gate;
			client.get("/gate");
			Eventually.holds(() -> assertThat(gate.currentSubscriberCount()).isOne());
			CompletableFuture<GracefulShutdownResult> result = new CompletableFuture<>();
			((WebServerApplicationContext) server.context()).getWebServer().shutDownGracefully(result::complete);
			assertThat(result).isNotDone();
			gate.tryEmitEmpty();
			assertThat(client.read().body()).isEqualTo("open");
			assertThat(result.get(20, TimeUnit.SECONDS)).isEqualTo(GracefulShutdownResult.IDLE);
		}
	}

	@Test
	void compressionOfBootCodesFilesToo() throws Exception {
		try (TestServer server = start(Wire.HTTP_1_1,
				"apachemod.compression.auto: false\nserver.compression: { enabled: true, min-response-size: 1B }");
				RawClient client = new RawClient(server)) {
			List<String> paths = List.of("/large.txt", "/small.txt", "/quick", "/quick", "/large.txt", "/small.txt");
			client.send(paths.stream()
				.map((path) -> RawClient.request(path, "Accept-Encoding: gzip"))
				.collect(Collectors.joining()));
			for (String path : paths) {
				InputStream body = new ByteArrayInputStream(client.read().body().getBytes(StandardCharsets.ISO_8859_1));
				// Tomcat leaves alone what has a strong ETag, and Jetty a few bytes
				boolean plain = WebStack.current() == (path.endsWith(".txt") ? WebStack.TOMCAT : WebStack.JETTY);
				assertThat(plain ? body : new GZIPInputStream(body)).hasContent(BODIES.get(path));
			}
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "/quick", "/small.txt", "/large.txt", "/stream" })
	@OnlyOn(stacks = WebStack.NETTY, because = "Nothing stands outside the first servlet filter")
	void outerDecoratorKeepsItsActionsAndContext(String path) {
		Reply reply = server(Mode.NATIVE).get(path, "X-Outer: 1");
		assertThat(reply.text()).isEqualTo(BODIES.get(path));
		assertThat(List.of("X-Action", "X-Hook", "X-Filter")).map(reply::header).containsOnly("outer");
	}

	@Test
	@OnlyOn(stacks = WebStack.NETTY, because = "Nothing stands outside the first servlet filter")
	void outerDecoratorOfTheResponseSeesEveryBody() {
		BODIES.forEach((path, body) -> {
			Reply reply = server(Mode.NATIVE).get(path, "X-Decorate: 1");
			assertThat(reply.text()).isEqualTo(body);
			assertThat(reply.header("X-Seen")).as(path).isEqualTo("1");
		});
	}

	@Test
	void requestsAreObserved() {
		try (TestServer server = start(Wire.HTTP_1_1, "")) {
			BODIES.keySet().forEach(server::get);
			Eventually.holds(() -> assertThat(
					server.bean(MeterRegistry.class).find("http.server.requests").tag("outcome", "SUCCESS").timers())
				.map((timer) -> timer.getId().getTag("uri") + " " + timer.count())
				.containsExactlyInAnyOrder("/quick 1", "/stream 1", "/** 2"));
		}
	}

	enum Mode {

		NATIVE, NIO, TLS, H2C, FILTERED

	}

	@RestController
	@Import({ EchoSocket.class, AnyPath.class })
	static class App {

		private static final LoopResources NIO = LoopResources.create("test-nio", 1, true);

		final AtomicInteger ended = new AtomicInteger();

		final Sinks.Empty<Void> gate = Sinks.empty();

		@Bean
		@Order(Ordered.LOWEST_PRECEDENCE)
		NettyServerCustomizer nio(Environment environment) {
			return (server) -> "NIO".equals(environment.getProperty("test.mode")) ? server.runOn(NIO, false) : server;
		}

		@Bean
		@ConditionalOnProperty(name = "test.mode", havingValue = "FILTERED")
		PreConnectionHook filtered() {
			return (connection) -> {
				connection.addFilter(new ConnectionFilter() {
				});
				return Outcome.OK;
			};
		}

		/** Spares one path the look at files, so that it is answered within the read. */
		@Bean
		MapToStorageHook noFile() {
			return (request) -> request.path().equals("/quick") ? Outcome.OK : Outcome.DECLINED;
		}

		@Bean
		HttpHandlerDecoratorFactory outer() {
			return new Outer(this.ended);
		}

		@Bean
		FixupsHook readsContext() {
			return (request) -> !request.headersIn().containsHeader("X-Outer") ? Outcome.DECLINED
					: Outcome.after(copyContext(request.headersOut(), "X-Hook"));
		}

		@Bean
		OutputFilterDefinition contextFilter() {
			return OutputFilterDefinition.of("CONTEXT", FilterType.PROTOCOL, (request) -> {
				Mono<Void> once = copyContext(request.headersOut(), "X-Filter").cache();
				return (brigade, next) -> once.then(next.pass(brigade));
			});
		}

		@Bean
		InsertFilterHook placesFilter() {
			return (request) -> {
				if (request.headersIn().containsHeader("X-Outer")) {
					request.outputFilters().add("CONTEXT");
				}
			};
		}

		@GetMapping("/quick")
		String quick() {
			return "quick";
		}

		@GetMapping("/gate")
		Mono<String> gate() {
			return this.gate.asMono().thenReturn("open");
		}

		@GetMapping("/stream")
		Flux<String> stream() {
			return Flux.just("a", "b", "c").publishOn(Schedulers.parallel());
		}

		@RequestMapping("/echo")
		Mono<String> echo(ServerHttpRequest request) {
			return DataBufferUtils.join(request.getBody()).map((buffer) -> {
				String text = buffer.toString(StandardCharsets.UTF_8);
				DataBufferUtils.release(buffer);
				return "[" + text + "]";
			}).defaultIfEmpty("[]");
		}

	}

	private static Mono<Void> copyContext(HttpHeaders headers, String name) {
		return Mono
			.deferContextual((context) -> Mono.fromRunnable(() -> headers.set(name, context.getOrDefault("key", ""))));
	}

	private record Outer(AtomicInteger ended) implements HttpHandlerDecoratorFactory, Ordered {

		@Override
		public int getOrder() {
			return Ordered.LOWEST_PRECEDENCE;
		}

		@Override
		public HttpHandler apply(HttpHandler inner) {
			return (request, response) -> {
				if (request.getHeaders().containsHeader("X-Count")) {
					ServerHttpResponseDecorator.<HttpServerResponse>getNativeResponse(response)
						.withConnection((connection) -> connection.onTerminate()
							.subscribe(null, null, this.ended::incrementAndGet));
				}
				if (request.getHeaders().containsHeader("X-Outer")) {
					response.beforeCommit(() -> copyContext(response.getHeaders(), "X-Action"));
				}
				return inner.handle(request,
						request.getHeaders().containsHeader("X-Decorate") ? new ZeroCopyResponse(response) : response)
					.contextWrite((context) -> context.put("key", "outer"));
			};
		}

	}

	private static final class ZeroCopyResponse extends ServerHttpResponseDecorator
			implements ZeroCopyHttpOutputMessage {

		ZeroCopyResponse(ServerHttpResponse delegate) {
			super(delegate);
		}

		@Override
		public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
			getHeaders().set("X-Seen", "1");
			return super.writeWith(body);
		}

		@Override
		public Mono<Void> writeWith(Path file, long position, long count) {
			getHeaders().set("X-Seen", "1");
			return ((ZeroCopyHttpOutputMessage) getDelegate()).writeWith(file, position, count);
		}

	}

}
