package io.apachemod.engine;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.hook.ChildInitHook;
import io.apachemod.hook.MonitorHook;
import io.apachemod.hook.PostConfigHook;
import io.apachemod.hook.PreConfigHook;
import io.apachemod.pool.Pool;
import io.apachemod.request.Server;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

class ReloadTests {

	@Test
	void requestsFinishOnTheirConfigurationAndABadFileChangesNothing(@TempDir Path root) throws IOException {
		Path file = Files.writeString(root.resolve("httpd.conf"), "Header set X-Version 1");
		try (TestServer server = TestServer.start("apachemod: { monitor-interval: 10ms, config-file: '" + file + "' }",
				App.class)) {
			App app = server.bean(App.class);
			Reply slow = server.call("GET", "/slow").start();
			Eventually.holds(() -> assertThat(app.gate.currentSubscriberCount()).isOne());
			Files.writeString(file, "Header set X-Version 2");
			server.bean(Reloader.class).reload();
			assertThat(server.get("/quick").header("X-Version")).isEqualTo("2");
			assertThat(app.events).containsExactly("pre 1", "post", "init", "pre 2", "post", "init");
			app.gate.tryEmitEmpty();
			assertThat(slow.awaitEnd().header("X-Version")).isEqualTo("1");
			Eventually.holds(() -> assertThat(app.events).endsWith("end 1"));
			Files.writeString(file, "Header sett X-Version 3");
			assertThatExceptionOfType(InvalidConfigurationException.class)
				.isThrownBy(server.bean(Reloader.class)::reload);
			assertThat(server.get("/quick").header("X-Version")).isEqualTo("2");
			assertThat(app.events).endsWith("pre 3", "end 3");
			int rounds = app.rounds.get();
			Eventually.holds(() -> assertThat(app.rounds).hasValueGreaterThan(rounds));
		}
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void htaccessIsNoticedWhenItChanges(@TempDir Path root, CapturedOutput output) throws IOException {
		try (TestServer server = TestServer
			.start("apachemod: { document-root: '%1$s', directories: [{ path: '%1$s', allow-override: All }] }"
				.formatted(root), App.class)) {
			assertThat(server.get("/quick").status()).isEqualTo(200);
			Path file = Files.writeString(root.resolve(".htaccess"), "Require all denied");
			assertThat(server.get("/quick").status()).isEqualTo(403);
			Files.writeString(file, "\nDocumentRoot /");
			assertThat(server.get("/quick").status()).isEqualTo(500);
			assertThat(output.getAll()).contains(file + ", line 2");
			Files.delete(file);
			assertThat(server.get("/quick").status()).isEqualTo(200);
		}
	}

	@RestController
	static class App implements PreConfigHook, PostConfigHook, ChildInitHook, MonitorHook {

		final List<String> events = new CopyOnWriteArrayList<>();

		final AtomicInteger readings = new AtomicInteger();

		final AtomicInteger rounds = new AtomicInteger();

		final Sinks.Empty<Void> gate = Sinks.empty();

		@GetMapping("/{name}")
		Mono<String> answer(@PathVariable String name) {
			return name.equals("slow") ? this.gate.asMono().thenReturn(name) : Mono.just(name);
		}

		@Override
		public void preConfig(Pool pool) {
			int reading = this.readings.incrementAndGet();
			this.events.add("pre " + reading);
			pool.onEnd(() -> this.events.add("end " + reading));
		}

		@Override
		public void postConfig(List<Server> servers) {
			this.events.add("post");
		}

		@Override
		public void childInit(Server main) {
			this.events.add("init");
		}

		@Override
		public void monitor(Server main) {
			this.rounds.incrementAndGet();
		}

	}

}
