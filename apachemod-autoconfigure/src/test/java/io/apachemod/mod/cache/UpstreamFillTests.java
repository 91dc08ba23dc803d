package io.apachemod.mod.cache;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.http.HttpRange;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Coded;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** What the cache asks of an upstream. */
class UpstreamFillTests {

	private static final byte[] PAGE = Bodies.text(20_000).getBytes(StandardCharsets.UTF_8);

	private static final long LARGE = 1L << 32;

	private static final Queue<String> asked = new ConcurrentLinkedQueue<>();

	private static final ExecutorService threads = Executors.newCachedThreadPool();

	private static HttpServer upstream;

	private static TestServer server;

	@BeforeAll
	static void start() throws IOException {
		upstream = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
		upstream.createContext("/", UpstreamFillTests::answer);
		upstream.setExecutor(threads);
		upstream.start();
		server = TestServer.start("""
				apachemod:
				  proxy.pass: ["/ http://127.0.0.1:%d/"]
				  cache: { enable: [mem /], mem.max-object-size: 20MB }
				""".formatted(upstream.getAddress().getPort()));
	}

	@AfterAll
	static void stop() {
		server.close();
		upstream.stop(0);
		threads.shutdownNow();
	}

	@BeforeEach
	void forget() {
		asked.clear();
	}

	private static void answer(HttpExchange exchange) throws IOException {
		String path = exchange.getRequestURI().getPath();
		String range = exchange.getRequestHeaders().getFirst("Range");
		String codings = exchange.getRequestHeaders().getFirst("Accept-Encoding");
		asked.add(exchange.getRequestMethod() + " " + ((range != null) ? range : codings));
		Headers headers = exchange.getResponseHeaders();
		headers.set("Cache-Control", "max-age=60");
		try (exchange) {
			if (path.equals("/signed")) {
				headers.clear();
				exchange.sendResponseHeaders(exchange.getRequestMethod().equals("HEAD") ? 200 : 403, -1);
			}
			else if (Set.of("/page", "/zipped", "/changing").contains(path)) {
				boolean gzip = path.equals("/zipped") || (codings != null && codings.contains("gzip"));
				headers.set("Content-Type", "text/html");
				headers.set("Vary", "Accept-Encoding");
				if (path.equals("/changing")) {
					headers.set("Cache-Control", "no-cache");
					headers.set("ETag", "\"" + asked.size() + "\"");
				}
				if (gzip) {
					headers.set("Content-Encoding", "gzip");
				}
				exchange.sendResponseHeaders(200, 0);
				exchange.getResponseBody().write(gzip ? Coded.encode("gzip", PAGE) : PAGE);
			}
			else {
				sendZeros(exchange, path.equals("/fits") ? 18_000_000 : LARGE, range);
			}
		}
	}

	private static void sendZeros(HttpExchange exchange, long length, String range) throws IOException {
		if (range != null) {
			HttpRange one = HttpRange.parseRanges(range).get(0);
			exchange.getResponseHeaders()
				.set("Content-Range",
						"bytes " + one.getRangeStart(length) + "-" + one.getRangeEnd(length) + "/" + length);
			exchange.sendResponseHeaders(206, 10);
			exchange.getResponseBody().write(new byte[10]);
			return;
		}
		exchange.sendResponseHeaders(200, exchange.getRequestURI().getPath().equals("/chunked") ? 0 : length);
		for (long left = length; left > 0; left -= 100_000) {
			exchange.getResponseBody().write(new byte[(int) Math.min(left, 100_000)]);
		}
	}

	@Test
	void upstreamThatCompressesIsFetchedOnceForAllCodings() {
		Map<String, String> codings = new LinkedHashMap<>();
		Stream.of("gzip", "gzip, deflate", "br, gzip;q=0.5", "zstd", "identity").forEach((accepted) -> {
			Reply reply = server.get("/page", "Accept-Encoding: " + accepted);
			assertThat(reply.decoded()).isEqualTo(PAGE);
			codings.put(accepted, reply.header("Content-Encoding"));
		});
		assertThat(codings.values()).containsExactly("gzip", "gzip", "br", "zstd", null);
		assertThat(asked).containsExactly("GET identity");
	}

	@Test
	void pageThatIsAlwaysRevalidatedIsAskedForPlainEachTime() {
		for (int i = 0; i < 3; i++) {
			assertThat(server.get("/changing", "Accept-Encoding: br, gzip").header("Content-Encoding")).isEqualTo("br");
			Safeguards.check();
		}
		assertThat(asked).containsOnly("GET identity");
	}

	@Test
	void upstreamThatAlwaysCompressesIsFetchedOnceToo() {
		Stream.of("gzip", "gzip, deflate", "gzip, deflate, br, zstd", "br, gzip;q=0.5")
			.forEach((accepted) -> assertThat(server.get("/zipped", "Accept-Encoding: " + accepted).decoded())
				.isEqualTo(PAGE));
		assertThat(asked).containsExactly("GET identity");
	}

	@ParameterizedTest
	@CsvSource({ "/large, bytes=-10", "/chunked, bytes=10-19" })
	void largeFileIsNotFetchedWholeForASmallRange(String path, String range) {
		for (int i = 0; i < 2; i++) {
			Reply reply = server.get(path, "Range: " + range);
			assertThat(reply.status()).isEqualTo(206);
			assertThat(reply.header("Content-Range")).endsWith("/" + LARGE);
			assertThat(reply.headers().get("Cache-Status")).singleElement().asString().containsOnlyOnce("apachemod");
			assertThat(reply.headers().get("Cache-Control")).hasSize(1);
			assertThat(reply.bytes()).hasSize(10);
		}
		assertThat(asked).containsExactly("GET identity", "GET " + range, "GET " + range);
	}

	@Test
	void rangeFarIntoAFileIsAnsweredAtOnceAndFillsBehind() {
		String range = "bytes=17000000-17000009";
		assertThat(server.get("/fits", "Range: " + range).bytes()).hasSize(10);
		Eventually.holds(() -> assertThat(asked).containsExactly("GET " + range, "GET identity"));
		Safeguards.check();
		assertThat(Origin.status(server.get("/fits", "Range: " + range))).startsWith("hit");
	}

	@Test
	void upstreamThatRefusesTheGetIsAskedForTheHead() {
		assertThat(server.call("HEAD", "/signed").send().status()).isEqualTo(200);
	}

}
