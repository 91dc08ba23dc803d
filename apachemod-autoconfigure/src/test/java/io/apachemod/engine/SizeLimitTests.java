package io.apachemod.engine;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.util.StringUtils;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.bucket.Brigade;
import io.apachemod.hook.HeaderParserHook;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.Pool;
import io.apachemod.testing.Coded;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;

/** Sizes and counts in a request, each at its limit and just past it. */
class SizeLimitTests {

	@TempDir
	static Path root;

	private static TestServer server;

	@BeforeAll
	static void start() throws IOException {
		Files.write(root.resolve("ranges.bin"), new byte[1000]);
		Files.write(root.resolve("fits"), new byte[10 << 20]);
		Files.write(root.resolve("large"), new byte[(10 << 20) + 1]);
		for (int count : List.of(4, 5)) {
			Files.writeString(root.resolve(count + ".html"),
					"<!--#set var='v0' value='1' -->" + "<!--#set var='v0' value='$v0$v0$v0' -->".repeat(10)
							+ IntStream.range(1, count)
								.mapToObj("<!--#set var='v%d' value='$v0' -->"::formatted)
								.collect(Collectors.joining())
							+ "end");
		}
		for (int count : List.of(500, 501)) {
			Files.writeString(root.resolve(count + ".html"), "<!--#include virtual='/empty' -->".repeat(count) + "end");
		}
		Files.createFile(root.resolve("empty"));
		for (int count : List.of(256, 257)) {
			Path variants = Files.createDirectories(root.resolve("variants/" + count));
			Files.writeString(variants.resolve("a.txt"), "variant");
			for (int i = 1; i < count; i++) {
				Files.createFile(variants.resolve("a.unknown" + i));
			}
		}
		server = TestServer.start("""
				apachemod:
				  document-root: 'ROOT'
				  ext-filter.define: ['noisy cmd="sh -c ''yes $(printf %01023d 7) | head -n 20 >&2; cat''"']
				  rewrite.rule:
				    - ^/grow/(.*) /grown/$1$1$1$1$1
				    - ^/grown/ - [G]
				    - ^/rounds - [N=1000000]
				  locations:
				    - { path: /traced, trace.enabled: true }
				    - { path: /server-status, set-handler: server-status }
				    - { path: /layers, filters.input: DEFLATE }
				    - { path: /layered, filters.output: INFLATE }
				    - { path: /variants, options: +MultiViews }
				    - { path: /noisy, filters.output: noisy, ext-filter.options: LogStderr }
				    - { match: '\\.html$', filters.output: INCLUDES, options: +Includes, ssi.error-msg: ERR }
				    - path: /read
				      conditions: [{ if: "-n file('ROOT/%{QUERY_STRING}')", header: [set X-Read yes] }]
				""".replace("ROOT", root.toString()), App.class);
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	@ParameterizedTest
	@CsvSource({ "/move/10, 200", "/move/11, 500", "/redirect/10, 200", "/redirect/11, 500", "/rounds, 500",
			"/read?fits, 200", "/read?large, 500" })
	void answers(String target, int status) {
		assertThat(server.get(target).status()).isEqualTo(status);
	}

	@ParameterizedTest
	@CsvSource({ "3274, 410", "3275, 500", "4096, 414" })
	void urlAsSentAndAsRewritten(int length, int status) {
		// A container allows the line as much as the headers
		int sent = (status == 414 && WebStack.current().isServlet()) ? 8192 : length;
		assertThat(server.get("/grow/" + "a".repeat(sent)).status()).isEqualTo(onThisStack(status));
	}

	@ParameterizedTest
	@CsvSource({ "8000, 200", "8192, 431" })
	void headers(int length, int status) {
		assertThat(server.get("/ok", "X-Long: " + "a".repeat(length)).status()).isEqualTo(onThisStack(status));
	}

	/** Tomcat has one answer for a head that is too long. */
	private static int onThisStack(int status) {
		return (WebStack.current() == WebStack.TOMCAT && (status == 414 || status == 431)) ? 400 : status;
	}

	@Test
	void bodyThatDeclaresOverAGigabyte() throws IOException {
		try (RawClient client = new RawClient(server)) {
			client.send("POST /ok HTTP/1.0\r\nHost: a\r\nContent-Length: " + ((1 << 30) + 1) + "\r\n\r\n");
			assertThat(client.read().status()).isEqualTo(413);
		}
	}

	@ParameterizedTest
	@CsvSource({ "3, 200", "4, 415" })
	void codingsOfABody(int count, int status) {
		assertThat(
				server.call("POST", "/layers", "Content-Encoding: gzip" + ", gzip".repeat(count - 1)).send().status())
			.isEqualTo(status);
	}

	@ParameterizedTest
	@CsvSource({ "3, true", "4, false" })
	void codingsOfAResponse(int count, boolean decoded) {
		Reply reply = server.get("/layered?count=" + count);
		assertThat(reply.coding() == null).isEqualTo(decoded);
		assertThat(reply.bytes()).isEqualTo(App.inLayers(decoded ? 0 : count));
	}

	@ParameterizedTest
	@CsvSource({ "0, 200", "1, 413" })
	void wholeBodyForAController(int over, int status) {
		assertThat(server.call("POST", "/brigade").body(new byte[(256 << 10) + over]).send().status())
			.isEqualTo(status);
	}

	@ParameterizedTest
	@CsvSource({ "256, variant", "257, ok" })
	void filesThatStartWithAMultiViewsName(int count, String text) {
		assertThat(server.get("/variants/" + count + "/a").text()).isEqualTo(text);
	}

	@ParameterizedTest
	@CsvSource({ "200, 206", "201, 200" })
	void ranges(int count, int status) {
		String ranges = IntStream.range(0, count).mapToObj((i) -> 2 * i + "-" + 2 * i).collect(Collectors.joining(","));
		assertThat(server.get("/ranges.bin", "Range: bytes=" + ranges).status()).isEqualTo(status);
	}

	@ParameterizedTest
	@CsvSource({ "/4.html, end", "/5.html, ERRend", "/500.html, end", "/501.html, ERRend" })
	void variablesAndSubrequestsOfAPage(String page, String text) {
		assertThat(server.get(page).text()).isEqualTo(text);
	}

	@Test
	void stepsOfATrace() {
		server.get("/traced");
		Inspector inspector = server.bean(Inspector.class);
		Eventually.holds(() -> assertThat(inspector.traces()).isNotEmpty());
		assertThat(inspector.traces().get(0).steps()).hasSize(1001)
			.extracting(Inspector.Step::text)
			.contains("Further steps are left out", "x".repeat(1000) + " (truncated)...");
	}

	@Test
	void tracesThatAreKept() {
		IntStream.range(0, 25).forEach((i) -> server.get("/traced"));
		Eventually.holds(() -> assertThat(server.bean(Inspector.class).traces()).hasSize(20));
	}

	@Test
	void requestsOnTheStatusPage() {
		IntStream.range(0, 40).forEach((i) -> server.get("/counted"));
		assertThat(StringUtils.countOccurrencesOf(server.get("/server-status").text(), "/counted")).isEqualTo(32);
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void errorsOfAProgram(CapturedOutput output) {
		server.get("/noisy");
		Eventually
			.holds(() -> assertThat(output.getAll().lines().filter((line) -> line.contains("noisy: 000"))).hasSize(16));
	}

	@Test
	void threadsOfBlockingWork() {
		Pool pool = Pool.create();
		CountDownLatch done = new CountDownLatch(1);
		List<CompletableFuture<Boolean>> work = Stream
			.generate(() -> pool.blocking(() -> done.await(1, TimeUnit.MINUTES)).toFuture())
			.limit(1001)
			.toList();
		done.countDown();
		try {
			assertThat(work.subList(0, 1000)).allMatch(CompletableFuture::join);
			assertThatRuntimeException().isThrownBy(work.get(1000)::join).withMessageContaining("503");
		}
		finally {
			pool.destroy();
		}
	}

	@RestController
	static class App {

		@RequestMapping("/**")
		String ok() {
			return "ok";
		}

		@RequestMapping("/brigade")
		String whole(@RequestBody Brigade body) {
			return "ok";
		}

		@RequestMapping("/layered")
		ResponseEntity<byte[]> layered(@RequestParam int count) {
			return ResponseEntity.ok()
				.header("Content-Encoding", "gzip" + ", gzip".repeat(count - 1))
				.body(inLayers(count));
		}

		static byte[] inLayers(int count) {
			return (count == 0) ? new byte[10] : Coded.encode("gzip", inLayers(count - 1));
		}

		@Bean
		HeaderParserHook work() {
			return (request) -> {
				if (request.path().matches("/redirect/[1-9]\\d*")) {
					request.internalRedirect("/redirect/" + (Integer.parseInt(request.path().substring(10)) - 1));
				}
				if (request.path().matches("/move/[1-9]\\d*")) {
					request.path("/move/" + (Integer.parseInt(request.path().substring(6)) - 1));
				}
				if (request.path().equals("/traced")) {
					IntStream.range(0, 1100).forEach((i) -> request.trace("test", "x".repeat(1100)));
				}
				return Outcome.DECLINED;
			};
		}

	}

}
