package io.apachemod.engine;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.netty.resources.LoopResources;

import org.springframework.boot.reactor.netty.NettyServerCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ZeroCopyHttpOutputMessage;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** The requests of one round look at files together, and the file is opened then. */
@EnabledOnOs(OS.LINUX)
class FileLookupTests {

	@TempDir
	static Path root;

	private static TestServer server;

	@BeforeAll
	static void start(@TempDir Path conf) throws IOException {
		server = TestServer.start("apachemod.config-file: " + Files.writeString(conf.resolve("httpd.conf"), """
				DocumentRoot %1$s
				<VirtualHost *>
				ServerName a
				<If "%%{QUERY_STRING} == 'refused'">
				Require all denied
				</If>
				<If "%%{QUERY_STRING} == 'redirected'">
				Redirect /open.bin /elsewhere
				</If>
				</VirtualHost>
				<VirtualHost *>
				ServerName no-links
				<Directory %1$s>
				Options None
				</Directory>
				</VirtualHost>
				<VirtualHost *>
				ServerName overrides
				<Directory %1$s>
				AllowOverride All
				</Directory>
				</VirtualHost>
				""".formatted(root)), App.class);
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	/**
	 * Sends requests while the only event loop is kept busy, so that they share a round.
	 * A container has no rounds, and just gets them at the same time.
	 */
	private static List<String> inOneRound(String... requests) throws IOException {
		List<RawClient> clients = new ArrayList<>();
		AtomicBoolean sent = new AtomicBoolean();
		try {
			for (int i = 0; i < requests.length; i++) {
				clients.add(new RawClient(server));
				clients.get(i).get("/absent").read();
			}
			CompletableFuture<Void> busy = new CompletableFuture<>();
			App.LOOP.onServer(true).execute(() -> {
				// Any proper wait would be reported as blocking
				while (!sent.get()) {
					busy.complete(null);
				}
			});
			busy.join();
			for (int i = 0; i < requests.length; i++) {
				clients.get(i).send(requests[i]);
			}
			sent.set(true);
			List<String> answers = new ArrayList<>();
			for (RawClient client : clients) {
				RawClient.Answer answer = client.read();
				answers.add((answer.status() == 200) ? answer.body() : "" + answer.status());
			}
			return answers;
		}
		finally {
			sent.set(true);
			for (RawClient client : clients) {
				client.close();
			}
		}
	}

	private static long descriptorsOf(Path file) throws IOException {
		try (Stream<Path> all = Files.list(Path.of("/proc/self/fd"))) {
			return all.filter((descriptor) -> {
				try {
					return Files.readSymbolicLink(descriptor).equals(file);
				}
				catch (IOException closed) {
					return false;
				}
			}).count();
		}
	}

	@ParameterizedTest
	@ValueSource(ints = { 100, 16_384, 100_000 })
	void eachRequestSeesTheFileAsItIsNow(int size) throws IOException {
		Path file = root.resolve("changing.bin");
		try (RawClient client = new RawClient(server)) {
			for (String text : List.of("a".repeat(size), "b".repeat(size), "c".repeat(size + 1), "d", "")) {
				Files.writeString(file, text);
				assertThat(client.get("/changing.bin").read().body()).isEqualTo(text);
				Files.move(Files.writeString(root.resolve("next"), text + "e"), file, StandardCopyOption.ATOMIC_MOVE);
				assertThat(client.get("/changing.bin").read().body()).isEqualTo(text + "e");
			}
			Files.delete(file);
			assertThat(client.get("/changing.bin").read().status()).isEqualTo(404);
		}
	}

	@ParameterizedTest
	@ValueSource(ints = { 100, 100_000 })
	void handlerThatRenewsTheMappedFileSendsTheNewOne(int size) throws IOException {
		Files.writeString(root.resolve("renewed.bin"), "o".repeat(size));
		assertThat(server.get("/renewed.bin?renew").text()).isEqualTo("new");
		Files.writeString(root.resolve("renewed.bin"), "o".repeat(size));
		assertThat(server.get("/renewed.bin/renew").text()).isEqualTo("new");
	}

	@Test
	void noWayOfARequestLeavesTheFileOpen() throws IOException {
		Path file = Files.write(root.resolve("open.bin"), new byte[20_000_000]).toRealPath();
		assertThat(inOneRound(RawClient.request("/open.bin?refused"), RawClient.request("/open.bin?redirected"),
				RawClient.request("/open.bin", "If-None-Match: *"), RawClient.request("/open.bin", "If-Match: \"x\""),
				RawClient.request("/open.bin", "Range: bytes=1-2"),
				RawClient.request("/open.bin", "Range: bytes=1-2,9000-9001"),
				RawClient.request("/open.bin", "Range: bytes=30000000-"), RawClient.request("/open.bin/controller")))
			.containsExactly("403", "302", "304", "412", "206", "206", "416", "controller");
		assertThat(server.call("HEAD", "/open.bin").send().status()).isEqualTo(200);
		assertThat(server.get("/open.bin/subrequest").text()).isEqualTo("200");
		try (RawClient stalled = new RawClient(server)) {
			assertThat(stalled.get("/open.bin").read(12)).endsWith("200");
			Eventually.holds(() -> assertThat(descriptorsOf(file)).isOne());
		}
		for (int i = 0; i < 50; i++) {
			new RawClient(server).get("/open.bin").close();
		}
		assertThat(server.get("/open.bin").bytes()).hasSize(20_000_000);
		Eventually.holds(() -> assertThat(descriptorsOf(file)).isZero());
	}

	@Test
	void requestsOfOneRoundKeepTheirOwnConfiguration() throws IOException {
		Path directory = Files.createDirectory(root.resolve("shared"));
		Files.createSymbolicLink(directory.resolve("link"), Files.writeString(directory.resolve("file"), "text"));
		Files.writeString(directory.resolve(".htaccess"), "Redirect gone /shared/file");
		assertThat(inOneRound(Stream.of("a", "no-links", "overrides", "a")
			.flatMap((host) -> Stream.of("file", "link", "file/")
				.map((name) -> RawClient.request("/shared/" + name, "Host: " + host)))
			.toArray(String[]::new)))
			.containsExactly("text", "text", "404", "text", "403", "404", "410", "text", "410", "text", "text", "404");
	}

	@Test
	void pipeAndDeviceAreRefusedAndHoldNobodyUp() throws Exception {
		assertThat(new ProcessBuilder("mkfifo", root.resolve("pipe").toString()).start().waitFor()).isZero();
		Files.createSymbolicLink(root.resolve("to-pipe"), root.resolve("pipe"));
		Files.createSymbolicLink(root.resolve("device"), Path.of("/dev/zero"));
		assertThat(inOneRound(Stream.of("/pipe", "/to-pipe", "/device", "/a/controller")
			.map(RawClient::request)
			.toArray(String[]::new))).containsExactly("403", "403", "403", "controller");
	}

	@Test
	void fatalErrorOfOneRequestSparesTheOthersOfItsRound() throws IOException {
		assertThat(inOneRound(
				Stream.of("/a/controller", "/a/fatal", "/a/controller").map(RawClient::request).toArray(String[]::new)))
			.containsExactly("controller", "500", "controller");
	}

	@RestController
	static class App {

		static final LoopResources LOOP = LoopResources.create("test-round", 1, true);

		private static Path renew(Path file) {
			try {
				return Files.move(Files.writeString(root.resolve("next"), "new"), file, StandardCopyOption.ATOMIC_MOVE);
			}
			catch (IOException ex) {
				throw new UncheckedIOException(ex);
			}
		}

		@Bean
		NettyServerCustomizer oneLoop() {
			return (netty) -> netty.runOn(LOOP);
		}

		@Bean
		HandlerHook renewing() {
			return (request) -> !"renew".equals(request.query()) ? Outcome.DECLINED : Outcome.blocking(() -> Outcome
				.after(request.output().pass(Brigade.of(Bucket.file(renew(request.filename()), 0, 3), Bucket.eos()))));
		}

		@GetMapping("/{file}/renew")
		Mono<Void> renew(Request request, ServerHttpResponse response) {
			return request.pool()
				.blocking(() -> renew(request.filename()))
				.flatMap((file) -> ((ZeroCopyHttpOutputMessage) response).writeWith(file, 0, 3));
		}

		@GetMapping("/{file}/controller")
		String controller() {
			return "controller";
		}

		@GetMapping("/{file}/subrequest")
		Mono<String> subrequest(Request request) {
			return request.lookUp("/open.bin")
				.flatMap((found) -> found.run((brigade) -> Mono.empty()))
				.map(String::valueOf);
		}

		@GetMapping("/{file}/fatal")
		Mono<String> fatal() {
			return Mono.fromSupplier(() -> {
				throw new NoClassDefFoundError("expected by the test");
			});
		}

	}

}
