package io.apachemod.mod.compress.internal.settings;

import java.io.OutputStream;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.netty.http.client.HttpClient;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;

import io.apachemod.config.Config;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.LogTransactionHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.compress.CompressionApp;
import io.apachemod.mod.compress.ContentCoding;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Each setting and switch has its effect. A location in front of each path chooses the
 * settings.
 */
class CompressionSettingsTests {

	private static final String ALL = "Accept-Encoding: gzip, zstd, br";

	@RegisterExtension
	static final TestServers servers = new TestServers(
			"""
					apachemod:
					  locations:
					    - { match: ^/, deflate.filter-note: [Input in, Output out, ratio], brotli.filter-note: ["BrotliFilterNote Output out"] }
					  virtual-hosts:
					    - { server-name: off.test, compression.auto: off }
					    - { server-name: order.test, compression.codings: [gzip, br] }
					    - { server-name: types.test, compression.types: [image/*] }
					    - { server-name: deflate.test, filters.output: DEFLATE }
					    - { server-name: both.test, filters.output: [DEFLATE, BROTLI_COMPRESS] }
					    - { server-name: by-type.test, filters.by-type: ["zstd_compress text/html", { filter: DEFLATE, types: [text/html, text/plain] }] }
					    - { server-name: inflate.test, filters.output: INFLATE }
					    - { server-name: low.test, deflate.compression-level: 1, brotli.compression-quality: 0, zstd.compression-level: 1 }
					    - { server-name: high.test, deflate.compression-level: 9, brotli.compression-quality: 11, zstd.compression-level: 22 }
					    - { server-name: window.test, deflate.window-size: 9, brotli.compression-window: 10 }
					    - { server-name: memory.test, deflate.mem-level: 1, brotli.compression-max-input-block: 16 }
					    - { server-name: buffer.test, deflate.buffer-size: 100 }
					    - { server-name: tags.test, deflate.alter-etag: NoChange, brotli.alter-etag: remove }
					""",
			CompressionApp.class, Beans.class);

	private final TestServer server = servers.plain();

	private Reply get(String host, String target, String... headers) {
		return this.server.get(target,
				Stream.concat(Stream.of("Host: " + host + ".test"), Stream.of(headers)).toArray(String[]::new));
	}

	@ParameterizedTest
	@CsvSource({ "main,/page,br", "off,/page,", "order,/page,gzip", "types,/page,",
			"types,/raw?h=Content-Type:image/bmp,br", "deflate,/page,gzip",
			"deflate,/raw?h=Content-Type:image/png,gzip", "both,/page,br", "by-type,/page,zstd", "by-type,/raw,gzip",
			"by-type,/raw?h=Content-Type:text/css," })
	void placementAndPreferenceChooseTheCoding(String host, String target, String coding) {
		Reply reply = get(host, target, ALL);
		assertThat(reply.coding()).isEqualTo(coding);
		assertThat(reply.text()).isEqualTo(CompressionApp.PAGE);
	}

	@Test
	void clientsWeightsComeBeforeTheOrderOfFilters() {
		assertThat(get("both", "/page", "Accept-Encoding: br;q=0.5, x-gzip").coding()).isEqualTo("gzip");
		assertThat(get("both", "/page", "Accept-Encoding: zstd").coding()).isNull();
	}

	@ParameterizedTest
	@CsvSource({ "gzip,/page?size=150000", "gzip,/raw?size=150000", "br,/page?size=150000", "br,/raw?size=150000",
			"zstd,/page?size=150000", "zstd,/raw?size=150000" })
	void effortChangesTheSize(String coding, String target) {
		assertThat(size("high", coding, target)).isLessThan(size("main", coding, target));
		assertThat(size("low", coding, target)).isNotEqualTo(size("main", coding, target))
			.isGreaterThan(size("high", coding, target));
	}

	@ParameterizedTest
	@CsvSource({ "window,gzip", "window,br", "memory,gzip", "memory,br" })
	void windowMemoryAndBlockSizeChangeTheSize(String host, String coding) {
		for (String target : List.of("/page?size=150000", "/raw?size=150000", "/raw?size=150000&flushOneIn=200")) {
			assertThat(size(host, coding, target)).as(target).isNotEqualTo(size("main", coding, target));
		}
	}

	private int size(String host, String coding, String target) {
		Reply reply = get(host, target, "Accept-Encoding: " + coding);
		assertThat(reply.coding()).isEqualTo(coding);
		assertThat(reply.text()).isEqualTo(Bodies.text(150_000));
		return reply.bytes().length;
	}

	@ParameterizedTest
	@ValueSource(strings = { "/page", "/raw?flushOneIn=1" })
	void highestZstdLevelKeepsToAWindowOf8Mb(String target) {
		assertThat(get("high", target, "Accept-Encoding: zstd").text()).isEqualTo(CompressionApp.PAGE);
	}

	@Test
	void bufferSizeBoundsWhatGzipPutsOutAtATime() {
		Beans beans = this.server.bean(Beans.class);
		beans.largestBucket.set(0);
		get("buffer", "/raw?size=600000", "Accept-Encoding: gzip");
		assertThat(beans.largestBucket).hasValue(100);
		get("main", "/raw?size=600000", "Accept-Encoding: gzip");
		assertThat(beans.largestBucket).hasValue(8096);
	}

	@Test
	void tagIsAlteredAsEachCodingSays() {
		assertThat(get("tags", "/tagged", "Accept-Encoding: gzip").header("ETag")).isEqualTo("\"x\"");
		assertThat(get("tags", "/tagged", "Accept-Encoding: br").header("ETag")).isNull();
		assertThat(get("tags", "/tagged", "Accept-Encoding: zstd").header("ETag")).isEqualTo("\"x-zstd\"");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/page?size=100000", "/raw?size=100000" })
	void notesHoldTheFigures(String target) {
		Beans beans = this.server.bean(Beans.class);
		int gzip = get("main", target, "Accept-Encoding: gzip").bytes().length;
		Eventually.holds(() -> assertThat(beans.notes.get())
			.isEqualTo(Map.of("in", "100000", "out", "" + gzip, "ratio", "" + gzip / 1000)));
		int br = get("main", target, "Accept-Encoding: br").bytes().length;
		Eventually.holds(() -> assertThat(beans.notes.get()).isEqualTo(Map.of("out", "" + br)));
	}

	@ParameterizedTest
	@CsvSource({ "no-gzip,gzip,/page,", "no-gzip,'gzip,zstd',/page,zstd", "no-brotli,'br,gzip',/page,gzip",
			"no-zstd,zstd,/page,", "force-gzip,identity,/page,gzip", "gzip-only-text/html,gzip,/page,gzip",
			"gzip-only-text/html,gzip,/raw," })
	void switchesHaveTheirEffect(String variable, String accepted, String target, String coding) {
		assertThat(get("main", target, "X-Env: " + variable, "Accept-Encoding: " + accepted).coding())
			.isEqualTo(coding);
	}

	@ParameterizedTest
	@ValueSource(strings = { "gzip", "deflate", "br", "zstd" })
	void inflateDecodesAResponse(String coding) {
		Reply plain = get("inflate", "/encoded?coding=" + coding);
		assertThat(plain.coding()).isNull();
		assertThat(plain.text()).isEqualTo(CompressionApp.PAGE);
		Reply recoded = get("inflate", "/encoded?coding=" + coding, "Accept-Encoding: br");
		assertThat(recoded.text()).isEqualTo(CompressionApp.PAGE);
		assertThat(recoded.header("ETag")).isEqualTo("\"x-gunzip-br\"");
		assertThat(get("inflate", "/encoded?coding=" + coding, "Accept-Encoding: br", "If-None-Match: \"x-gunzip-br\"")
			.status()).isEqualTo(304);
		assertThat(get("inflate", "/encoded?cut=3&coding=" + coding, "Accept-Encoding: br").status()).isEqualTo(500);
	}

	@Test
	void codingBeanIsOffered() {
		Reply reply = get("main", "/tagged", "Accept-Encoding: base64");
		assertThat(reply.header("ETag")).isEqualTo("\"x-base64\"");
		assertThat(Base64.getDecoder().decode(reply.bytes())).asString().isEqualTo(CompressionApp.PAGE);
		assertThat(get("order", "/page", "Accept-Encoding: base64").coding()).isNull();
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void codingWhoseLibraryDoesNotLoadWarnsOnceAndTheOthersServe(CapturedOutput output) {
		try (TestServer broken = TestServer.start("apachemod.filters.output: [BROTLI_COMPRESS, DEFLATE]",
				CompressionApp.class, BrokenBrotli.class)) {
			assertThat(broken.get("/page", ALL).coding()).isEqualTo("gzip");
			assertThat(broken.get("/page", "Accept-Encoding: br").text()).isEqualTo(CompressionApp.PAGE);
			assertThat(output.getAll()).containsOnlyOnce("The coding br is left out");
		}
	}

	@Test
	void webSocketUpgradePassesUntouched() {
		String answer = HttpClient.newConnection()
			.headers((headers) -> headers.set("Accept-Encoding", "gzip").set("Host", "deflate.test"))
			.websocket()
			.uri(this.server.url("/socket").replace("http", "ws"))
			.handle((in, out) -> out.sendString(Mono.just("hello")).then().thenMany(in.receive().asString().take(1)))
			.blockLast();
		assertThat(answer).isEqualTo("hello");
	}

	static class Beans {

		final AtomicLong largestBucket = new AtomicLong();

		final AtomicReference<Map<String, String>> notes = new AtomicReference<>();

		@Bean
		FixupsHook switches() {
			return (request) -> {
				request.headersIn().getOrEmpty("X-Env").forEach((name) -> request.env().set(name, "1"));
				request.outputFilters().add("MEASURE");
				return Outcome.OK;
			};
		}

		@Bean
		OutputFilterDefinition measure() {
			return OutputFilterDefinition.of("MEASURE", FilterType.NETWORK, (request) -> (brigade, next) -> {
				brigade.forEach((bucket) -> this.largestBucket.accumulateAndGet(bucket.length(), Math::max));
				return next.pass(brigade);
			});
		}

		@Bean
		LogTransactionHook keepNotes() {
			return (request) -> {
				this.notes.set(Map.copyOf(request.notes().toSingleValueMap()));
				return Outcome.OK;
			};
		}

		@Bean
		ContentCoding base64() {
			return new ContentCoding() {

				@Override
				public String name() {
					return "base64";
				}

				@Override
				public OutputStream encoder(OutputStream target, Config config) {
					return Base64.getEncoder().wrap(target);
				}

			};
		}

	}

	static class BrokenBrotli implements ContentCoding {

		@Override
		public String name() {
			return "br";
		}

		@Override
		public void load() {
			System.loadLibrary("no-such-brotli");
		}

		@Override
		public OutputStream encoder(OutputStream target, Config config) {
			throw new UnsatisfiedLinkError();
		}

	}

}
