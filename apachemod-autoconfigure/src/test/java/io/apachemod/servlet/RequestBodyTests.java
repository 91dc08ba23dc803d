package io.apachemod.servlet;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

import org.springframework.util.DigestUtils;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Coded;
import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * However a servlet application reads a request's body, it has passed the input filters.
 */
@ParameterizedClass
@CsvSource({ "TOMCAT, HTTP_1_1", "JETTY, HTTP_1_1", "TOMCAT, HTTP_2_TLS", "JETTY, HTTP_2_TLS" })
class RequestBodyTests {

	private static final String FORM = "Content-Type: application/x-www-form-urlencoded";

	private static final String PARTS = "Content-Type: multipart/form-data; boundary=cut";

	private static final String BYTES = "Content-Type: application/octet-stream";

	private static final String TOKEN = "Cookie: XSRF-TOKEN=right";

	private static final String HOP = "X-Hop: yes";

	private static final String LIMITED = "X-Limited: yes";

	/** Tomcat takes small frames of HTTP/2 for an attack. */
	private static final String PIECE = Bodies.text(2000);

	private static final int THREADS = 12;

	@TempDir
	static Path root;

	@TempDir
	static Path uploads;

	private static ConfServer conf;

	private static TestServer server;

	@Parameter(0)
	WebStack stack;

	@Parameter(1)
	Wire wire;

	@BeforeParameterizedClassInvocation
	static void start(WebStack stack, Wire wire) {
		conf = ConfServer.start(stack, wire, root, """
				spring.autoconfigure.exclude:
				- org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration
				- org.springframework.boot.r2dbc.autoconfigure.R2dbcAutoConfiguration
				spring.mvc.hiddenmethod.filter.enabled: true
				spring.servlet.multipart: { location: '%s', max-file-size: 300KB }
				server.tomcat: { threads.max: %d, max-http-form-post-size: 100KB }
				server.jetty: { threads.max: %2$d, max-http-form-post-size: 100KB }
				""".formatted(uploads, THREADS), BodyApp.class);
		server = conf.load("""
				RewriteEngine On
				RewriteRule ^/to/(.*) /$1 [PT]
				SetInputFilter DEFLATE
				<If "-n %{HTTP:X-Hop}">
				SetInputFilter HOP;DEFLATE
				</If>
				<If "-n %{HTTP:X-Limited}">
				LimitRequestBody 1000
				</If>
				<If "-n %{HTTP:X-Sorry}">
				ErrorDocument 400 /sorry
				ErrorDocument 413 /sorry
				</If>
				""");
	}

	@AfterParameterizedClassInvocation
	static void stop() {
		conf.close();
	}

	@ParameterizedTest
	@ValueSource(strings = { "/form", "/to/form" })
	void fieldsOfACompressedFormFollowThoseOfTheQuery(String path) {
		assertThat(compressed("POST", path + "?a=0", "a=%C3%BC+1&a=2", FORM).text()).isEqualTo("POST [0, ü 1, 2]");
		assertThat(compressed("PUT", path + "?a=0", "a=1", FORM, HOP).text()).isEqualTo("PUT [0, 1]");
	}

	@ParameterizedTest
	@ValueSource(strings = { "a=%zz", "a=1%", "a=%C3%28" })
	void malformedFormIsRefusedThoughItIsCompressed(String form) {
		assertThat(compressed("POST", "/form", form, FORM).status())
			.isEqualTo(uncompressed("/form", form, FORM).status())
			.isEqualTo(400);
	}

	@Test
	void webFiltersReadACompressedForm() {
		assertThat(compressed("POST", "/to/guarded/form", "_csrf=right&_method=delete&a=1", FORM, TOKEN).text())
			.isEqualTo("DELETE [1]");
		assertThat(compressed("POST", "/to/guarded/form", "_csrf=wrong&a=1", FORM, TOKEN).status()).isEqualTo(403);
	}

	@ParameterizedTest
	@ValueSource(strings = { "/upload", "/to/upload", "/guarded/upload" })
	void compressedUploadArrivesAndLeavesNoFile(String path) {
		String file = Bodies.text(250_000);
		assertThat(compressed("POST", path, upload(file), PARTS, TOKEN, HOP).text())
			.isEqualTo("Grüße a.txt " + digest(file));
		assertNoFileIsLeft();
	}

	@Test
	void containersLimitsHoldForTheDecodedBody() {
		assertThat(compressed("POST", "/upload", upload(Bodies.text(400_000)), PARTS).status())
			.isEqualTo(uncompressed("/upload", upload(Bodies.text(400_000)), PARTS).status())
			.isIn(400, 413);
		assertThat(compressed("POST", "/form", "a=" + Bodies.text(110_000), FORM).status())
			.isEqualTo(uncompressed("/form", "a=" + Bodies.text(110_000), FORM).status())
			.isIn(400, 413);
		assertNoFileIsLeft();
	}

	@Test
	void readerDecodesByTheCharsetOfTheRequest() {
		assertThat(compressed("POST", "/reader", "Grüße", "Content-Type: text/plain", LIMITED).text())
			.isEqualTo("Grüße");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/bytes", "/blocking", "/nonblocking", "/to/nonblocking" })
	void streamHasTheDecodedBody(String path) {
		for (int length : List.of(1, 700_000)) {
			String body = Bodies.text(length);
			assertThat(compressed("POST", path, body, BYTES).text()).isEqualTo(digest(body));
			assertThat(compressed("POST", path, body, BYTES, HOP).text()).isEqualTo(digest(body));
		}
	}

	/** Under a low limit, a body of unknown length is measured before any handler. */
	@ParameterizedTest
	@ValueSource(strings = { "/blocking", "/nonblocking" })
	void streamHasWhatWasReadBeforeTheApplication(String path) {
		assertThat(server.call("POST", path, BYTES, LIMITED).body(Flux.just(utf8("small"))).send().text())
			.isEqualTo(digest("small"));
	}

	@ParameterizedTest
	@CsvSource({ "/bytes," + BYTES, "/json,Content-Type: application/json", "/reader," + BYTES, "/blocking," + BYTES,
			"/nonblocking," + BYTES, "/form," + FORM, "/guarded/form," + FORM, "/upload," + PARTS })
	void refusalOfTheFiltersKeepsItsStatus(String path, String type) {
		String large = path.equals("/upload") ? upload(Bodies.text(5000))
				: path.equals("/json") ? "[" + "\"a\",".repeat(2000) + "\"a\"]" : "a=" + Bodies.text(5000);
		assertThat(uncompressed(path, large, type, LIMITED).status()).isEqualTo(413);
		assertThat(server.call("POST", path, type, LIMITED).body(Flux.just(utf8(large))).send().status())
			.isEqualTo(413);
		byte[] cut = Coded.encode("gzip", utf8(large));
		assertThat(server.call("POST", path, type, "Content-Encoding: gzip")
			.body(Arrays.copyOf(cut, cut.length / 2))
			.send()
			.status()).isEqualTo(400);
		assertNoFileIsLeft();
	}

	@Test
	void errorDocumentDoesNotFailByTheBodyThatItAnswersFor() {
		String large = upload(Bodies.text(400_000));
		for (Reply reply : List.of(compressed("POST", "/upload", large, PARTS, "X-Sorry: yes"),
				uncompressed("/upload", large, PARTS, "X-Sorry: yes"),
				uncompressed("/form", "a=" + Bodies.text(5000), FORM, LIMITED, "X-Sorry: yes"))) {
			assertThat(reply.status()).isIn(400, 413);
			assertThat(reply.text()).isEqualTo("sorry");
		}
	}

	@Test
	void stalledClientsOfANonBlockingReaderHoldNoThread() throws InterruptedException {
		BlockingQueue<String> heard = server.bean(BodyApp.class).heard;
		heard.clear();
		Sinks.One<byte[]> rest = Sinks.one();
		List<Reply> replies = new ArrayList<>();
		for (int i = 0; i < 2 * THREADS; i++) {
			replies.add(server.call("POST", "/nonblocking", BYTES, HOP)
				.body(Flux.just(utf8(PIECE)).concatWith(rest.asMono()))
				.start());
			assertThat(heard.poll(20, TimeUnit.SECONDS)).isEqualTo("data");
		}
		// The last reader may still be on its way out
		Eventually.holds(() -> assertThat(
				Thread.getAllStackTraces().values().stream().flatMap(Stream::of).map(StackTraceElement::getClassName))
			.noneMatch((name) -> name.endsWith(".RequestBodySource")));
		rest.tryEmitValue(utf8(PIECE));
		assertThat(replies).allSatisfy((reply) -> assertThat(reply.awaitEnd().text()).isEqualTo(digest(PIECE + PIECE)));
	}

	@Test
	void nonBlockingReaderHearsThatItsClientHasLeft() throws InterruptedException {
		BlockingQueue<String> heard = server.bean(BodyApp.class).heard;
		heard.clear();
		Reply reply = server.call("POST", "/nonblocking", BYTES, HOP)
			.body(Flux.just(utf8(PIECE)).concatWith(Flux.never()))
			.start();
		assertThat(heard.poll(20, TimeUnit.SECONDS)).isEqualTo("data");
		reply.close();
		assertThat(heard.poll(10, TimeUnit.SECONDS)).isEqualTo("error");
	}

	private static Reply compressed(String method, String target, String body, String... headers) {
		return server
			.call(method, target,
					Stream.concat(Stream.of(headers), Stream.of("Content-Encoding: gzip")).toArray(String[]::new))
			.body(Coded.encode("gzip", utf8(body)))
			.send();
	}

	private static Reply uncompressed(String target, String body, String... headers) {
		return server.call("POST", target, headers).body(utf8(body)).send();
	}

	private static String upload(String file) {
		return """
				--cut
				Content-Disposition: form-data; name="_csrf"

				right
				--cut
				Content-Disposition: form-data; name="title"

				Grüße
				--cut
				Content-Disposition: form-data; name="file"; filename="a.txt"

				%s
				--cut--
				""".replace("\n", "\r\n").formatted(file);
	}

	private static void assertNoFileIsLeft() {
		Eventually.holds(() -> assertThat(uploads).isEmptyDirectory());
	}

	private static byte[] utf8(String text) {
		return text.getBytes(StandardCharsets.UTF_8);
	}

	private static String digest(String text) {
		return DigestUtils.md5DigestAsHex(utf8(text));
	}

}
