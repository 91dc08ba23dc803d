package io.apachemod.mod.proxy;

import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.hook.Outcome;
import io.apachemod.hook.PostReadRequestHook;
import io.apachemod.testing.ChildServer;
import io.apachemod.testing.Eventually;

import static org.assertj.core.api.Assertions.assertThat;

/** The JVM's hosts file becomes a pipe that nobody writes to, so every lookup hangs. */
@EnabledOnOs(OS.LINUX)
class HungLookupTests {

	private static final int EACH = 30;

	@Test
	void onlyTheRequestsThatNeedANameWait(@TempDir Path root) throws Exception {
		Path hosts = Files.writeString(root.resolve("hosts"), "127.0.0.1 localhost\n");
		Files.writeString(Files.createDirectory(root.resolve("site")).resolve("a.txt"), "file");
		List<Socket> waiting = new ArrayList<>();
		try (Upstream upstream = new Upstream();
				ChildServer server = ChildServer.start(App.class, """
						server.shutdown: immediate
						apachemod:
						  document-root: '%s'
						  proxy.pass: ["/named http://hung.invalid", "/other %s/other"]
						  locations:
						    - { path: /by-host, require: [host hung.invalid] }
						""".formatted(root.resolve("site"), upstream.url()), "-Djdk.net.hosts.file=" + hosts,
						"-XX:TieredStopAtLevel=1", "-Dreactor.schedulers.defaultBoundedElasticSize=4")) {
			assertThat(server.get("/other")).isEqualTo("/other");
			Files.delete(hosts);
			assertThat(new ProcessBuilder("mkfifo", hosts.toString()).start().waitFor()).isZero();
			for (int i = 0; i < 2 * EACH; i++) {
				Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.daemon().port());
				waiting.add(socket);
				socket.getOutputStream()
					.write(("GET " + ((i < EACH) ? "/named" : "/by-host")
							+ " HTTP/1.1\r\nHost: a\r\nX-Counted: 1\r\n\r\n")
						.getBytes(StandardCharsets.US_ASCII));
			}
			Eventually.holds(() -> assertThat(server.get("/arrived")).isEqualTo("" + 2 * EACH));
			assertThat(List.of(server.get("/other"), server.get("/a.txt"))).containsExactly("/other", "file");
			Eventually.holds(() -> assertThat(server.get("/lookups")).isEqualTo("2"));
			for (Socket socket : waiting) {
				assertThat(socket.getInputStream().available()).isZero();
			}
		}
		finally {
			for (Socket socket : waiting) {
				socket.close();
			}
		}
	}

	@RestController
	@EnableAutoConfiguration
	static class App {

		private final AtomicInteger arrived = new AtomicInteger();

		public static void main(String[] arguments) {
			SpringApplication.run(App.class, arguments);
		}

		@Bean
		PostReadRequestHook count() {
			return (request) -> {
				this.arrived.addAndGet(request.headersIn().getOrEmpty("X-Counted").size());
				return Outcome.DECLINED;
			};
		}

		/** On the scheduler that a liveness probe needs. */
		@GetMapping("/arrived")
		Mono<String> arrived() {
			return Mono.fromSupplier(this.arrived::toString).subscribeOn(Schedulers.boundedElastic());
		}

		@GetMapping("/lookups")
		String lookups() {
			return "" + Thread.getAllStackTraces()
				.values()
				.stream()
				.filter((stack) -> List.of(stack).toString().contains("java.net.InetAddress"))
				.count();
		}

	}

}
