package io.apachemod.servlet;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.FieldSource;

import org.springframework.web.servlet.mvc.method.annotation.SseEmitter;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

/** However a servlet application writes its response, the rules work on it. */
@ParameterizedClass
@CsvSource({ "TOMCAT, HTTP_1_1", "JETTY, HTTP_1_1", "TOMCAT, HTTP_2_TLS", "JETTY, HTTP_2_TLS" })
class ResponseHabitsTests {

	static final List<String> HABITS = List.of("converter", "tagged", "writer", "reset", "forward", "include", "view",
			"resource", "callable", "deferred", "emitter", "streaming", "completing", "dispatching", "nonblocking");

	/** Within the container's buffer, beyond it, and beyond what is gathered. */
	private static final List<Integer> LENGTHS = List.of(3000, 70_000, 600_000);

	private static final String GZIP = "Accept-Encoding: gzip";

	private static final String SHOUT = "X-Shout: yes";

	@TempDir
	static Path root;

	private static ConfServer conf;

	private static TestServer server;

	@Parameter(0)
	WebStack stack;

	@Parameter(1)
	Wire wire;

	@BeforeParameterizedClassInvocation
	static void start(WebStack stack, Wire wire) {
		conf = ConfServer.start(stack, wire, root, "server.compression: { enabled: true, min-response-size: 1 }",
				HabitsApp.class);
		server = conf.load("""
				RewriteEngine On
				RewriteRule ^/to/(.*) /$1 [PT]
				Header always set X-Rule kept
				<If "%{HTTP:Accept-Encoding} == 'br'">
				SetOutputFilter BROTLI_COMPRESS
				</If>
				AddOutputFilterByType DEFLATE text/plain text/event-stream
				<If "-n %{HTTP:X-Shout}">
				SetOutputFilter SHOUT
				</If>
				""" + HABITS.stream()
			.map((habit) -> "<Location /gone/%s>~ErrorDocument 410 /%1$s~</Location>~".formatted(habit))
			.collect(Collectors.joining()));
	}

	@AfterParameterizedClassInvocation
	static void stop() {
		conf.close();
	}

	@ParameterizedTest
	@FieldSource("HABITS")
	void isCompressedOnceWithBootsCompressionLeftOn(String habit) {
		for (int length : LENGTHS) {
			Reply reply = server.get("/" + habit, GZIP, "X-Length: " + length);
			assertThat(reply.coding()).isEqualTo("gzip");
			assertThat(reply.header("X-Rule")).isEqualTo("kept");
			assertText(reply, 200, HabitsApp.text(length));
		}
	}

	@ParameterizedTest
	@FieldSource("HABITS")
	void passesAnOutputFilterAfterARewrite(String habit) {
		for (int length : LENGTHS) {
			assertText(server.get("/to/" + habit, SHOUT, "X-Length: " + length), 200, shouted(length));
		}
		assertThat(app().callbackThread).as("the event loop that has called the application").isEmpty();
	}

	@ParameterizedTest
	@FieldSource("HABITS")
	void servesAsAnErrorDocument(String habit) {
		for (int length : LENGTHS) {
			assertText(server.get("/gone/" + habit, GZIP, SHOUT, "X-Length: " + length), 410, shouted(length));
		}
	}

	@ParameterizedTest
	@FieldSource("HABITS")
	void answersHead(String habit) {
		assumeFalse(habit.equals("nonblocking") && this.stack == WebStack.TOMCAT && this.wire == Wire.HTTP_2_TLS,
				"Tomcat resets that stream, also without the starter");
		Reply reply = server.call("HEAD", "/to/" + habit, GZIP, SHOUT, "X-Length: 70000").send();
		assertThat(reply.status()).isEqualTo(200);
		assertThat(reply.bytes()).isEmpty();
	}

	/** Encoded in one go, it is a little more than HTTP/2's first window. */
	@Test
	void nonBlockingBodyEndsThoughItsLastBytesWaitForTheClient() {
		for (int i = 0; i < 3; i++) {
			Reply reply = server.get("/nonblocking", "Accept-Encoding: br", "X-Length: 300000");
			assertText(reply, 200, HabitsApp.text(300_000));
			assertThat(reply.bytes().length).isBetween(65_536, 65_536 + 8192);
		}
	}

	@Test
	void resultOfATimeOutPassesTheFilters() {
		assertText(server.get("/to/expiring", GZIP, SHOUT, "X-Length: 3000"), 200, shouted(3000));
	}

	@Test
	void shallowTagOfACompressedResponseGetsA304() {
		String tag = server.get("/to/tagged", GZIP, "X-Length: 3000").header("ETag");
		Reply again = server.get("/to/tagged", GZIP, "X-Length: 3000", "If-None-Match: " + tag);
		assertThat(again.status()).isEqualTo(304);
		assertThat(again.header("ETag")).isEqualTo(tag);
	}

	@Test
	void sliceOfARangeIsNotCompressed() {
		Reply reply = server.get("/to/resource", GZIP, "X-Length: 70000", "Range: bytes=10-5009");
		assertThat(reply.headers().containsHeader("Content-Encoding")).isFalse();
		assertText(reply, 206, HabitsApp.text(70_000).substring(10, 5010));
	}

	@Test
	void eachEventLeavesThroughFilterAndEncoder() throws IOException {
		try (Reply reply = server.call("GET", "/to/events", GZIP, SHOUT).open()) {
			Eventually.holds(() -> assertThat(reply.textSoFar()).isEqualTo("DATA: FIRST\n\n"));
			SseEmitter events = app().events.join();
			events.send("second");
			Eventually.holds(() -> assertThat(reply.textSoFar()).endsWith("DATA: SECOND\n\n"));
			events.complete();
			assertThat(reply.awaitEnd().text()).isEqualTo("DATA: FIRST\n\nDATA: SECOND\n\n");
		}
	}

	@Test
	void trailersFollowACompressedBody() {
		Reply reply = server.get("/to/trailers", GZIP, SHOUT, "TE: trailers", "X-Length: 3000");
		assertText(reply, 200, shouted(3000));
		assertThat(reply.trailer("x-checksum")).isEqualTo("42");
	}

	@Test
	void redirectHasTheHeadersOfTheRulesAndNoBody() {
		Reply reply = server.get("/to/redirect", GZIP, SHOUT);
		assertThat(reply.status()).isEqualTo(302);
		assertThat(reply.header("Location")).endsWith("/writer");
		assertThat(reply.header("X-Rule")).isEqualTo("kept");
		assertThat(reply.text()).doesNotContainIgnoringCase("dropped");
	}

	@Test
	void exceptionAfterTheCommitBreaksACompressedResponseOff() {
		assertThat(server.call("GET", "/to/broken", GZIP, SHOUT, "X-Length: 3000").start().isBrokenOff()).isTrue();
	}

	private static void assertText(Reply reply, int status, String text) {
		assertThat(reply.status()).isEqualTo(status);
		assertThat(reply.text().length()).isEqualTo(text.length());
		assertThat(reply.text().equals(text)).as("the text is the same").isTrue();
	}

	private static String shouted(int length) {
		return HabitsApp.text(length).toUpperCase(Locale.ROOT);
	}

	private static HabitsApp app() {
		return server.bean(HabitsApp.class);
	}

}
