package io.apachemod.engine;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;

import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.LogTransactionHook;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PreConnectionHook;
import io.apachemod.mod.auth.PasswordProvider;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Logins;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Timers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** What the engine and the modules wait for, when it never comes. */
class TimeLimitTests {

	@TempDir
	static Path root;

	private static TestServer server;

	private final App app = server.bean(App.class);

	@BeforeAll
	static void start() throws IOException {
		Files.createFile(Files.createDirectory(root.resolve("listed")).resolve("stuck"));
		server = TestServer.start("""
				apachemod:
				  document-root: '%s'
				  options: +Indexes
				  rewrite.rule:
				    - RewriteCond /stuck -U
				    - RewriteRule ^/tested - [G]
				    - RewriteRule ^/ahead /%%{LA-U:REMOTE_USER}
				  locations:
				    - { path: /login, require: [valid-user], auth: { type: basic, name: a, basic-provider: silent } }
				""".formatted(root), App.class);
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	@ParameterizedTest
	@CsvSource({ "/login, 30, 500", "/listed/, 30, 503", "/tested, 10, 500", "/ahead, 10, 500" })
	void requestFails(String path, int seconds, int status) {
		try (Timers timers = new Timers()) {
			Reply reply = server.call("GET", path, Logins.basic("ann", "s3cret")).start();
			Eventually.holds(() -> assertThat(this.app.waiting).hasValue(1));
			timers.runOut(Duration.ofSeconds(seconds));
			assertThat(reply.awaitEnd().status()).isEqualTo(status);
		}
	}

	@ParameterizedTest
	@CsvSource({ "/logged, 30", "/repeated, 60", "/outlasting, 60" })
	void workWithNoClientIsCancelled(String path, int seconds) {
		if (path.equals("/outlasting")) {
			WebStack.assume("A container's thread waits with no timer that a test could run out", WebStack.NETTY);
		}
		try (Timers timers = new Timers()) {
			Reply reply = server.call("GET", path).start();
			Eventually.holds(() -> assertThat(this.app.waiting).hasValue(1));
			reply.close();
			timers.runOut(Duration.ofSeconds(seconds));
			Eventually.holds(() -> assertThat(this.app.waiting).hasValue(0));
		}
	}

	@Test
	@OnlyOn(stacks = WebStack.NETTY, because = "A container has no pre_connection")
	void connectionIsClosed() {
		this.app.holdsConnections = true;
		try (Timers timers = new Timers()) {
			Reply reply = server.call("GET", "/").start();
			timers.runOut(Duration.ofSeconds(30));
			assertThat(reply.isBrokenOff()).isTrue();
		}
		finally {
			this.app.holdsConnections = false;
		}
	}

	static class App {

		final AtomicInteger waiting = new AtomicInteger();

		volatile boolean holdsConnections;

		private Outcome neverIf(boolean stuck) {
			return !stuck ? Outcome.DECLINED : Outcome.later(Mono.using(this.waiting::incrementAndGet,
					(count) -> Mono.never(), (count) -> this.waiting.decrementAndGet()));
		}

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
		PreConnectionHook connections() {
			return (connection) -> neverIf(this.holdsConnections);
		}

		@Bean
		PasswordProvider silent() {
			return (request, user, password) -> neverIf(true).resolve().thenReturn(true);
		}

		@Bean
		FixupsHook subrequests() {
			return (request) -> neverIf(request.main() != null && request.path().matches(".*/(stuck|ahead)"));
		}

		@Bean
		HandlerHook alone() {
			return (request) -> {
				boolean repeat = request.headersIn().containsHeader("X-Repeat");
				if (request.path().equals("/repeated") && !repeat) {
					request.repeatInBackground((again) -> again.headersIn().set("X-Repeat", "1"));
				}
				boolean outlasting = request.path().equals("/outlasting");
				request.outlastClient(() -> outlasting);
				return neverIf(repeat || outlasting);
			};
		}

		@Bean
		LogTransactionHook logging() {
			return (request) -> neverIf(request.path().equals("/logged"));
		}

	}

}
