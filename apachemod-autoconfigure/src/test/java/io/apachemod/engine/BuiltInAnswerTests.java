package io.apachemod.engine;

import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Map;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.json.JsonParserFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.EchoSocket;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

/** What the engine itself puts in a response. */
class BuiltInAnswerTests {

	@RegisterExtension
	static TestServers servers = new TestServers("""
			apachemod:
			  redirect: [ "/old /new" ]
			  locations: [ { path: /denied, require: [all denied] } ]
			""", App.class);

	@ParameterizedTest
	@CsvSource({ "/old, 302, Found", "/denied, 403, Forbidden", "/limited, 429, Too Many Requests",
			"/throwing, 500, Internal Server Error" })
	void clientThatAsksForJsonGetsAProblemDetail(String path, int status, String title) {
		Reply reply = servers.plain().get(path + "?token=a", "Accept: application/json");
		assertThat(reply.status()).isEqualTo(status);
		assertThat(reply.header("Content-Type")).isEqualTo("application/problem+json");
		assertThat(reply.header("Vary").split(", ?")).contains("Accept");
		assertThat(json(reply))
			.isEqualTo(Map.of("type", "about:blank", "title", title, "status", status, "instance", path));
	}

	@Test
	void reasonStaysText() {
		assertThat(json(servers.plain().get("/reasoned", "Accept: application/json"))).containsEntry("detail",
				"No \"é\"\n\\");
	}

	@ParameterizedTest
	@ValueSource(strings = { "application/problem+json", "application/json, text/plain, */*", "application/hal+json",
			"text/html;q=0.5, application/json", "application/*+json" })
	void everyWayToAskForJsonCounts(String accept) {
		assertThat(servers.plain().get("/denied", "Accept: " + accept).header("Content-Type")).contains("json");
	}

	@ParameterizedTest
	@ValueSource(strings = { "*/*", "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8",
			"application/json;q=0", "text/html, application/json", "application/json;q=0.1, */*", "no type" })
	void othersKeepThePage(String accept) {
		assertThat(servers.plain().get("/denied", "Accept: " + accept).header("Content-Type")).startsWith("text/html");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/plain", "/denied", "/old", "/missing" })
	void everyResponseHasADate(String path) {
		assertThat(servers.plain().get(path).headers().get("Date")).containsExactly("Sun, 01 Mar 2026 10:00:00 GMT");
	}

	@Test
	void applicationKeepsItsOwnDate() {
		assertThat(servers.plain().get("/dated").headers().get("Date"))
			.containsExactly("Thu, 01 Jan 2026 00:00:00 GMT");
	}

	@Test
	void switchOfProtocolsHasNoLength() throws IOException {
		try (RawClient client = new RawClient(servers.plain())) {
			RawClient.Answer answer = client
				.get("/socket", "Connection: Upgrade", "Upgrade: websocket", "Sec-WebSocket-Version: 13",
						"Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==")
				.read();
			assertThat(answer.status()).isEqualTo(101);
			assertThat(answer.head()).doesNotContainIgnoringCase("content-length")
				.doesNotContainIgnoringCase("transfer-encoding");
		}
	}

	@Test
	void upgradeThatIsNotTakenUpIsAnOrdinaryResponse() throws IOException {
		try (RawClient client = new RawClient(servers.plain())) {
			assertThat(client.get("/empty", "Connection: Upgrade", "Upgrade: websocket").read().status())
				.isEqualTo(200);
			assertThat(client.get("/plain").read().body()).isEqualTo("plain");
		}
	}

	private static Map<String, Object> json(Reply reply) {
		return JsonParserFactory.getJsonParser().parseMap(reply.text());
	}

	@RestController
	@Import(EchoSocket.class)
	static class App {

		@Bean
		Clock clock() {
			return Clock.fixed(Instant.parse("2026-03-01T10:00:00Z"), ZoneOffset.UTC);
		}

		@Bean
		AccessCheckerHook limits() {
			return (request) -> switch (request.path()) {
				case "/limited" -> Outcome.status(429);
				case "/throwing" -> throw new IllegalStateException("Not for clients");
				case "/reasoned" -> throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "No \"é\"\n\\");
				default -> Outcome.DECLINED;
			};
		}

		@GetMapping("/plain")
		String plain() {
			return "plain";
		}

		@GetMapping("/empty")
		void empty() {
		}

		@GetMapping("/dated")
		ResponseEntity<String> dated() {
			return ResponseEntity.ok().header("Date", "Thu, 01 Jan 2026 00:00:00 GMT").body("dated");
		}

	}

}
