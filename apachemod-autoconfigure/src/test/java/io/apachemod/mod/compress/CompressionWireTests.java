package io.apachemod.mod.compress;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Sinks;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.Reply;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/** What a client must see, in every coding and on every wire. */
@ParameterizedClass
@CsvSource({ "HTTP_1_1,gzip", "HTTP_1_1,br", "HTTP_1_1,zstd", "HTTP_2_TLS,gzip", "HTTP_2_TLS,br", "HTTP_2_TLS,zstd" })
class CompressionWireTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			server.compression: { enabled: true, min-response-size: 1 }
			apachemod.compression: { min-size: 100B, event-streams: true }
			""", CompressionApp.class);

	private final TestServer server;

	private final String coding;

	private final String accept;

	CompressionWireTests(Wire wire, String coding) {
		this.server = servers.on(wire);
		this.coding = coding;
		this.accept = "Accept-Encoding: " + coding;
	}

	@Test
	void wholeBodyIsEncodedAndHasItsLength() {
		Reply reply = this.server.get("/page", this.accept);
		assertThat(reply.coding()).isEqualTo(this.coding);
		assertThat(reply.text()).isEqualTo(CompressionApp.PAGE);
		assertThat(reply.headers().getContentLength()).isEqualTo(reply.bytes().length).isLessThan(8000);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			%S                              | true
			*;q=0.1, %s ; Q=0.2             | true
			unknown, %s;q=0.001             | true
			identity;q=0.5, %s;q=0.5        | true
			%s;q=0                          | false
			%s;q=0.000, identity            | false
			%s;q=0.5, identity              | false
			%s;q=high                       | false
			%s-not                          | false
			*;q=0                           | false
			""")
	void acceptEncodingIsReadByItsWeights(String header, boolean encoded) {
		Reply reply = this.server.get("/page", "Accept-Encoding: " + header.formatted(this.coding));
		assertThat(reply.coding()).isEqualTo(encoded ? this.coding : null);
		assertThat(reply.text()).isEqualTo(CompressionApp.PAGE);
	}

	@Test
	void acceptEncodingMayStandOnSeveralLines() {
		assertThat(this.server.get("/page", "Accept-Encoding: *;q=0.2", this.accept).coding()).isEqualTo(this.coding);
		assertThat(this.server.get("/page", "Accept-Encoding: *", this.accept + ";q=0").coding()).isNotNull()
			.isNotEqualTo(this.coding);
	}

	@Test
	void varyListsAcceptEncodingOnceBesideWhatWasThere() {
		assertThat(this.server.get("/page?h=Vary:Origin", this.accept).headers().getVary()).containsExactly("Origin",
				"Accept-Encoding");
		assertThat(this.server.get("/page?h=Vary:Origin").headers().getVary()).containsExactly("Origin",
				"Accept-Encoding");
		assertThat(this.server.get("/page?h=Vary:accept-encoding", this.accept).headers().getVary())
			.containsExactly("accept-encoding");
		assertThat(this.server.get("/page?size=5", this.accept).headers().getVary()).containsExactly("Accept-Encoding");
		assertThat(this.server.get("/page?h=Vary:*", this.accept).headers().getVary()).containsExactly("*");
		assertThat(this.server.get("/raw?h=Content-Type:image/png", this.accept).headers().getVary()).isEmpty();
	}

	@ParameterizedTest
	@ValueSource(strings = { "%s", "\"other\", %s", "%s, \"x-unknown\"" })
	void suffixedTagGetsA304ThatCarriesIt(String list) {
		String tag = this.server.get("/tagged", this.accept).header("ETag");
		assertThat(tag).isEqualTo("\"x-" + this.coding + "\"");
		Reply reply = this.server.get("/tagged", this.accept, "If-None-Match: " + list.formatted(tag));
		assertThat(reply.status()).isEqualTo(304);
		assertThat(reply.header("ETag")).isEqualTo(tag);
		assertThat(reply.headers().getVary()).containsExactly("Accept-Encoding");
		assertThat(reply.headers().headerNames())
			.noneMatch((name) -> name.toLowerCase(Locale.ROOT).startsWith("content-"));
	}

	@Test
	void otherTagsAreHonest() {
		String suffixed = "\"x-" + this.coding + "\"";
		assertThat(this.server.get("/tagged", "If-None-Match: \"x\"", this.accept).header("ETag")).isEqualTo("\"x\"");
		assertThat(this.server.get("/tagged", "If-None-Match: " + suffixed, "Accept-Encoding: identity").status())
			.isEqualTo(200);
		assertThat(this.server.get("/tagged?tag=W/%22x%22", "If-None-Match: W/" + suffixed, this.accept).header("ETag"))
			.isEqualTo("W/" + suffixed);
		assertThat(this.server.get("/tagged?tag=x-" + this.coding, "If-None-Match: " + suffixed, this.accept).status())
			.isEqualTo(304);
		assertThat(this.server.call("PUT", "/tagged", "If-Match: " + suffixed).send().status()).isEqualTo(204);
	}

	@ParameterizedTest
	@CsvSource({ "/items,text/event-stream", "/items,application/x-ndjson", "/lines,text/plain" })
	void firstItemCanBeDecodedBeforeTheSecondIsProduced(String path, String type) {
		Sinks.Empty<Void> gate = this.server.bean(CompressionApp.class).closeGate();
		Reply reply = this.server.call("GET", path, this.accept, "Accept: " + type).open();
		assertThat(reply.coding()).isEqualTo(this.coding);
		Eventually.holds(() -> assertThat(reply.textSoFar()).contains("first"));
		gate.tryEmitEmpty();
		assertThat(reply.awaitEnd().text()).containsSubsequence("first", "second");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/page?size=", "/raw?piece=7&size=" })
	void minimumSizeHoldsWithAndWithoutALength(String path) {
		Reply small = this.server.get(path + 99, this.accept);
		assertThat(small.coding()).isNull();
		assertThat(small.text()).isEqualTo(Bodies.text(99));
		assertThat(this.server.get(path + 100, this.accept).coding()).isEqualTo(this.coding);
		assertThat(this.server.get(path + 99, this.accept + ", identity;q=0").coding()).isEqualTo(this.coding);
	}

	@ParameterizedTest
	@ValueSource(strings = { "/page", "/file", "/file?small=true", "/raw?size=200000", "/page?size=10" })
	void headHasTheHeadersOfGetAndNoFalseLength(String path) {
		Reply get = this.server.get(path, this.accept);
		Reply head = this.server.call("HEAD", path, this.accept).send();
		assertThat(head.bytes()).isEmpty();
		assertThat(head.coding()).isEqualTo(get.coding());
		assertThat(head.headers().getContentLength()).isIn(-1L, (long) get.bytes().length);
	}

	@Test
	@OnlyOn(stacks = WebStack.NETTY, because = "Spring MVC writes a stream for HEAD too, and no write fails")
	void headOfAnEndlessStreamEnds() {
		assertThat(this.server.call("HEAD", "/endless", this.accept).send().status()).isEqualTo(200);
	}

	@ParameterizedTest
	@ValueSource(ints = { 204, 304 })
	void statusWithoutABodyHasNone(int status) {
		Reply reply = this.server.get("/page?status=" + status, this.accept);
		assertThat(reply.status()).isEqualTo(status);
		assertThat(reply.bytes()).isEmpty();
		assertThat(reply.coding()).isNull();
		assertThat(reply.header("Content-Length")).isNull();
	}

	@Test
	void rangeIsOfThePlainBytes() {
		Reply reply = this.server.get("/file", this.accept, "Range: bytes=1000-99999");
		assertThat(reply.status()).isEqualTo(206);
		assertThat(reply.coding()).isNull();
		assertThat(reply.bytes()).isEqualTo(Arrays.copyOfRange(CompressionApp.FILE_CONTENT, 1000, 100_000));
		assertThat(this.server.get("/file", this.accept, "Range: bytes=0-999,5000-5999").text())
			.contains(Bodies.text(1_500_000).substring(5000, 6000));
		assertThat(this.server.get("/file", this.accept, "Range: bytes=1000-", "If-Range: \"x-" + this.coding + "\"")
			.status()).isEqualTo(200);
	}

	@Test
	void whatIsEncodedIsNotEncodedAgain() {
		Reply reply = this.server.get("/encoded", this.accept + ", gzip;q=0.5");
		assertThat(reply.coding()).isEqualTo("gzip");
		assertThat(reply.text()).isEqualTo(CompressionApp.PAGE);
	}

	@Test
	void noTransformIsObeyed() {
		assertThat(this.server.get("/page?h=Cache-Control:public,no-transform", this.accept).coding()).isNull();
		assertThat(this.server.get("/page", this.accept, "Cache-Control: no-transform").coding()).isNull();
	}

	@Test
	void fileIsCompressedLikeAnyBody() {
		Reply reply = this.server.get("/file", this.accept);
		assertThat(reply.coding()).isEqualTo(this.coding);
		assertThat(reply.decoded()).isEqualTo(CompressionApp.FILE_CONTENT);
		assertThat(reply.header("Accept-Ranges")).isEqualTo("bytes");
		Reply small = this.server.get("/file?small=true", this.accept);
		assertThat(small.headers().getContentLength()).isEqualTo(small.bytes().length);
		assertThat(small.decoded()).isEqualTo(Bodies.bytes(200_000));
		assertThat(this.server.get("/file").bytes()).isEqualTo(CompressionApp.FILE_CONTENT);
	}

	@ParameterizedTest
	@ValueSource(strings = { "nonsense", "text/html;charset=none", "text/plain;;=", "/" })
	void malformedContentTypePassesIntact(String type) {
		Reply reply = this.server.get("/raw?h=Content-Type:" + type, this.accept);
		assertThat(reply.header("Content-Type")).isEqualTo(type);
		assertThat(reply.text()).isEqualTo(CompressionApp.PAGE);
	}

	@ParameterizedTest
	@ValueSource(ints = { 0, 5000 })
	void failureBeforeTheFirstByteGivesAReadablePageThroughTheFilters(int after) {
		Reply reply = this.server.get("/fails-early?after=" + after, this.accept);
		assertThat(reply.status()).isEqualTo(500);
		assertThat(reply.coding()).isEqualTo(this.coding);
		assertThat(reply.text()).startsWith("{").contains("Internal Server Error");
		assertThat(reply.header("Content-Type")).isEqualTo("application/json");
		// Which headers a container's error page keeps is the container's choice
		if (!WebStack.current().isServlet()) {
			assertThat(List.of("ETag", "Content-Disposition", "Cache-Control"))
				.noneMatch(reply.headers()::containsHeader);
		}
	}

	@Test
	void laterFailureBreaksTheConnection() {
		Sinks.Empty<Void> gate = this.server.bean(CompressionApp.class).closeGate();
		Reply reply = this.server.call("GET", "/fails-late", this.accept).open();
		assertThat(reply.status()).isEqualTo(200);
		gate.tryEmitEmpty();
		assertThat(reply.isBrokenOff()).isTrue();
	}

	@Test
	void bodyShorterThanItsLengthNeverLooksWhole() {
		assertThat(this.server.get("/raw?h=Content-Length:30000", this.accept).status()).isEqualTo(500);
		assertThat(this.server.call("GET", "/raw?size=1500000&piece=50000&h=Content-Length:1500001", this.accept)
			.start()
			.isBrokenOff()).isTrue();
	}

	@ParameterizedTest
	@ValueSource(strings = { "/page?size=9000000", "/raw?size=9000000&piece=300000",
			"/raw?size=9000000&piece=9000&flushOneIn=20" })
	void manyMegabytesDecodeToTheSameBytes(String path) {
		Reply reply = this.server.get(path, this.accept);
		assertThat(reply.coding()).isEqualTo(this.coding);
		assertThat(Arrays.mismatch(reply.decoded(), Bodies.bytes(9_000_000))).isEqualTo(-1);
	}

	@Test
	void clientThatLeavesEndsTheRequest() {
		try (Reply reply = this.server.call("GET", "/endless", this.accept).open()) {
			assertThat(reply.coding()).isEqualTo(this.coding);
		}
		Safeguards.check();
	}

	@Test
	void earlyAnswerOfAnotherFilterPassesUntouched() {
		Reply reply = this.server.get("/limited", this.accept);
		assertThat(reply.status()).isEqualTo(429);
		assertThat(reply.bytes()).isEqualTo(Bodies.bytes(2000));
		assertThat(reply.headers().getVary()).isEmpty();
	}

}
