package io.apachemod.engine;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.Coded;
import io.apachemod.testing.ConfServer;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/** LimitRequestBody holds whether or not anybody reads the body. */
class UnreadBodyTests {

	private static final String SITE = "DocumentRoot www~Options +Indexes~Redirect /moved /file~ProxyPass /proxied http://127.0.0.1:${PORT}/reads~<Location /denied>~Require all denied~</Location>~<Location /coded>~SetInputFilter DEFLATE~</Location>~";

	private static final AtomicInteger CALLS = new AtomicInteger();

	@TempDir
	Path root;

	private ConfServer start(Wire wire) {
		ConfServer conf = ConfServer.start(wire, this.root, "", App.class);
		List.of("file", "coded", "listed/a").forEach((name) -> conf.write("www/" + name, "file"));
		return conf;
	}

	@ParameterizedTest
	@EnumSource(Wire.class)
	void bodyOverTheLimitIsRefused(Wire wire) {
		try (ConfServer conf = start(wire)) {
			for (int limit : List.of(10, 100_000)) {
				TestServer server = conf.load(SITE + "LimitRequestBody " + limit);
				for (String target : List.of("/file", "/listed/", "/listed", "/moved", "/denied", "/hook", "/ignores",
						"/empty", "/reads", "/proxied")) {
					if (wire != Wire.HTTP_1_1 && target.equals("/proxied")) {
						continue;
					}
					String method = target.equals("/listed/") ? "GET" : "POST";
					assertThat(
							server.call(method, target).body(Flux.just(new byte[limit], new byte[1])).send().status())
						.as(target + limit)
						.isEqualTo(413);
					assertThat(server.call(method, target).body(new byte[limit + 1]).send().status()).as(target + limit)
						.isEqualTo(413);
					assertThat(server.call(method, target).body(Flux.just(new byte[limit])).send().status())
						.as(target + limit)
						.isLessThan(404);
				}
				assertThat(server.call("POST", "/reads").body(Flux.just(new byte[limit])).send().text())
					.isEqualTo("" + limit);
			}
		}
	}

	@Test
	void lowLimitIsHeldBeforeTheControllerActs() {
		try (ConfServer conf = start(Wire.HTTP_1_1)) {
			TestServer server = conf.load(SITE + "LimitRequestBody 50");
			int calls = CALLS.get();
			assertThat(server.call("POST", "/ignores").body(Flux.just(new byte[100])).send().status()).isEqualTo(413);
			assertThat(CALLS).hasValue(calls);
			assertThat(server.call("POST", "/coded", "Content-Encoding: gzip")
				.body(Flux.just(Coded.encode("gzip", new byte[100])))
				.send()
				.status()).isEqualTo(413);
			assertThat(server.call("POST", "/coded", "Content-Encoding: gzip")
				.body(Flux.just(Coded.encode("gzip", new byte[50])))
				.send()
				.status()).isEqualTo(200);
		}
	}

	@Test
	void answerWaitsForNoBodyThatIsNotAskedFor() throws IOException {
		try (ConfServer conf = start(Wire.HTTP_1_1)) {
			String head = " HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n";
			try (RawClient client = new RawClient(conf.load(SITE))) {
				assertThat(client.send("POST /ignores" + head + "\r\n").read().status()).isEqualTo(200);
			}
			try (RawClient client = new RawClient(conf.load(SITE + "LimitRequestBody 10"))) {
				client.send("POST /denied" + head + "Expect: 100-continue\r\n\r\n");
				if (WebStack.current() == WebStack.TOMCAT) {
					// It says so before any filter
					assertThat(client.read().status()).isEqualTo(100);
				}
				assertThat(client.read().status()).isEqualTo(403);
			}
		}
	}

	@RestController
	static class App {

		@RequestMapping("/ignores")
		String ignores() {
			return "call " + CALLS.incrementAndGet();
		}

		@RequestMapping("/empty")
		Mono<Void> empty() {
			return Mono.empty();
		}

		@RequestMapping("/reads")
		String reads(@RequestBody byte[] body) {
			return "" + body.length;
		}

		@Bean
		HandlerHook answering() {
			return (request) -> request.path().equals("/hook") ? Outcome.OK : Outcome.DECLINED;
		}

	}

}
