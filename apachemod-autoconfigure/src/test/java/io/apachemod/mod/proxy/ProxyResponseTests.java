package io.apachemod.mod.proxy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/** Each case runs with another server as the upstream, and with the application. */
class ProxyResponseTests {

	private static final Upstream upstream = new Upstream();

	private static ConfServer conf;

	@BeforeAll
	static void start(@TempDir Path root) {
		conf = ConfServer.start(Wire.HTTP_1_1, root, "", App.class);
		conf.write("site/sorry.html", "sorry");
	}

	@AfterAll
	static void stop() throws IOException {
		conf.close();
		upstream.close();
	}

	private static TestServer load(boolean application, String lines) {
		upstream.does((peer) -> {
			String status = peer.head.split("[ /]", -1)[3];
			peer.body();
			String seen = "own " + field(peer.head, "Via") + " " + field(peer.head, "Max-Forwards");
			peer.send("HTTP/1.1 " + status + " X~X-Own: 1~Via: 1.0 far~WWW-Authenticate: Basic realm=x~"
					+ (peer.head.contains("/stream/") ? "Transfer-Encoding: chunked~~3~own~"
							: "Content-Length: " + seen.length() + "~~" + (peer.head.startsWith("HEAD") ? "" : seen)));
		});
		return conf
			.load(((application ? "ProxyApplication UP~" : "") + "ServerName front.example~DocumentRoot ${ROOT}/site~"
					+ "ProxyPass /sorry.html !~ProxyPass / UP/~" + lines)
				.replace("UP", upstream.url()));
	}

	private static String field(String head, String name) {
		return head.lines()
			.filter((line) -> line.regionMatches(true, 0, name + ":", 0, name.length() + 1))
			.map((line) -> line.substring(name.length() + 2))
			.findFirst()
			.orElse(null);
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void errorsPassUnlessTheyAreOverridden(boolean application) {
		assertThat(load(application, "ErrorDocument 404 /sorry.html").get("/plain/404").text()).startsWith("own");
		TestServer server = load(application,
				"ProxyErrorOverride On~ErrorDocument 404 /sorry.html~ErrorDocument 500 \"a text\"");
		for (String kind : List.of("plain", "stream", "thrown")) {
			Reply reply = server.get("/" + kind + "/404");
			assertThat(reply.status() + " " + reply.text() + " " + reply.header("X-Own")).as(kind)
				.isEqualTo("404 sorry null");
			assertThat(server.get("/" + kind + "/500").text()).as(kind).isEqualTo("a text");
			reply = server.get("/" + kind + "/409");
			assertThat(reply.status()).as(kind).isEqualTo(409);
			assertThat(reply.text()).as(kind).contains("Conflict").doesNotContain("own");
		}
		assertThat(server.call("POST", "/plain/404").body(new byte[10]).send().text()).isEqualTo("sorry");
		assertThat(server.call("HEAD", "/plain/404").send().status()).isEqualTo(404);
		assertThat(server.get("/plain/401").header("WWW-Authenticate")).isEqualTo("Basic realm=x");
		assertThat(server.get("/plain/302").text()).startsWith("own");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void listedStatusesAddUp(boolean application) {
		TestServer server = load(application, """
				ProxyErrorOverride On 500
				<Proxy UP/plain>~ProxyErrorOverride On 404~</Proxy>
				<Location /plain/500/off>~ProxyErrorOverride Off~</Location>
				""");
		assertThat(Stream.of("/plain/500", "/plain/404", "/plain/409", "/plain/500/off")
			.map((path) -> server.get(path).header("X-Own"))).containsExactly(null, null, "1", "1");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void errorDocumentThatFailsUpstreamEndsInTheBuiltInPage(boolean application) {
		Reply reply = load(application, "ProxyErrorOverride On~ErrorDocument 404 /plain/500").get("/plain/404");
		assertThat(reply.status()).isEqualTo(404);
		assertThat(reply.text()).doesNotContain("own");
		reply = load(application, "ProxyErrorOverride On~ErrorDocument 404 /plain/200").get("/plain/404");
		assertThat(reply.status() + " " + reply.text()).startsWith("404 own");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void viaIsPassedAddedToOrBlocked(boolean application) {
		assertThat(Stream.of("Off", "On", "Full", "Block").map((mode) -> {
			Reply reply = load(application, "ProxyVia " + mode).get("/plain/200", "Host: front.example",
					"Via: 1.1 near");
			return reply.text() + " | " + reply.headers().getOrEmpty("Via");
		})).containsExactly("own 1.1 near null | [1.0 far]",
				"own 1.1 near, 1.1 front.example null | [1.0 far, 1.1 front.example]",
				"own 1.1 near, 1.1 front.example (apachemod) null | [1.0 far, 1.1 front.example (apachemod)]",
				"own null null | []");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void maxForwardsIsSetAndCountedDown(boolean application) {
		TestServer server = load(application, "ProxyMaxForwards 10");
		assertThat(server.get("/plain/200").text()).isEqualTo("own null 10");
		assertThat(server.get("/plain/200", "Max-Forwards: 3").text()).isEqualTo("own null 2");
		assertThat(server.get("/plain/200", "Max-Forwards: 0").status()).isEqualTo(400);
		assertThat(server.call("OPTIONS", "/plain/404", "Max-Forwards: 0").send().status()).isEqualTo(200);
	}

	@RestController
	static class App {

		@RequestMapping({ "/plain/{status}", "/plain/{status}/off" })
		ResponseEntity<String> plain(@PathVariable("status") int status, @RequestHeader HttpHeaders headers) {
			return answer(status).body("own " + headers.getFirst("Via") + " " + headers.getFirst("Max-Forwards"));
		}

		@GetMapping(path = "/stream/{status}", produces = "text/event-stream")
		ResponseEntity<Flux<String>> stream(@PathVariable("status") int status) {
			return answer(status).body(Flux.just("own", "own"));
		}

		@GetMapping("/thrown/{status}")
		void thrown(@PathVariable("status") int status) {
			throw new ResponseStatusException(HttpStatusCode.valueOf(status), "own");
		}

		private static ResponseEntity.BodyBuilder answer(int status) {
			return ResponseEntity.status(status)
				.header("X-Own", "1")
				.header("Via", "1.0 far")
				.header("WWW-Authenticate", "Basic realm=x");
		}

	}

}
