package io.apachemod.soak;

import java.io.IOException;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.util.FileSystemUtils;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.flow.HttpCache;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Clients join, stall, leave, ask for ranges and purge while a body arrives, which may
 * fail or outgrow its store. Each gets the right bytes or a broken connection.
 */
class RandomClientsTests {

	private static final Path ROOT = Bodies.file(".txt", new byte[0]).resolveSibling("fills-" + UUID.randomUUID());

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			spring.task.execution.pool.core-size: 32
			apachemod.cache:
			  enable: [mem /mem, disk /disk]
			  root: '%s'
			  mem.max-object-size: 300KB
			  max-file-size: 6MB
			""".formatted(ROOT), App.class);

	private final TestServer server = servers.plain();

	private final App app = this.server.bean(App.class);

	@AfterAll
	static void deleteTheStore() throws IOException {
		FileSystemUtils.deleteRecursively(ROOT);
	}

	static IntStream seeds() {
		return IntStream.range(0, Soak.size(16, 600));
	}

	@ParameterizedTest
	@MethodSource("seeds")
	void eachGetsTheRightBytesOrABrokenConnection(int seed) throws Exception {
		Random random = new Random(seed * 0x9E3779B97F4A7C15L);
		int size = Soak.pick(random, List.of(20_000, 200_000, 200_000, 900_000, 5_000_000)) + random.nextInt(999);
		boolean fails = random.nextInt(4) == 0;
		Round round = new Round(
				"/" + Soak.pick(random, List.of("mem", "disk")) + "/" + seed + "?size=" + size + "&declared="
						+ random.nextBoolean() + "&fails=" + fails + "&pause=" + random.nextInt(size / 16384 + 1),
				size, fails, new AtomicLong());
		this.app.pause = Sinks.empty();
		int opener = random.nextInt(6);
		Soak.visits(seed * 100, 12, (number, own) -> visit(round, own, number % 100 == opener));
		Safeguards.check();
		assertThat(this.server.bean(HttpCache.class).bytesArriving()).isZero();
	}

	/**
	 * @param opens whether the handler waits midway for this client to have asked
	 */
	private void visit(Round round, Random random, boolean opens) throws IOException {
		if (random.nextInt(8) == 0) {
			long last = this.app.calls.get();
			this.server.bean(CachePurger.class)
				.purge(random.nextBoolean() ? Purge.url(round.target) : Purge.tag("random"))
				.block();
			round.purgedUpTo.accumulateAndGet(last, Math::max);
		}
		long purged = round.purgedUpTo.get();
		int first = random.nextInt(round.size);
		int last = first + random.nextInt(round.size - first);
		String habit = Soak.pick(random, List.of("read", "read", "stall", "leave", "range", "HEAD", "holds"));
		try (Client client = new Client(this.server.port(), Transport.PLAIN)) {
			client.send(habit.equals("HEAD") ? habit : "GET", round.target,
					habit.equals("range") ? "Range: bytes=" + first + "-" + last
							: habit.equals("holds") ? "If-None-Match: *"
									: "Accept-Encoding: " + Soak.pick(random, List.of("identity", "identity", "zstd")));
			if (opens) {
				Eventually.holds(() -> assertThat(this.app.pause.currentSubscriberCount()).isPositive());
				this.app.pause.tryEmitEmpty();
			}
			if (habit.equals("leave")) {
				client.skip(random.nextInt(2) * random.nextInt(100));
				client.resetOnClose(random.nextBoolean());
				return;
			}
			int status = client.status();
			if (status >= 500 && round.fails) {
				return;
			}
			Content content = new Content(Long.parseLong(client.header("X-Call")), round.size);
			assertThat(content.id()).as("a call after the purge").isGreaterThan(purged);
			if (habit.equals("stall")) {
				// Another client gets all of it meanwhile
				visitOnly(round);
			}
			if (status == 206) {
				assertThat(client.header("Content-Range")).isEqualTo("bytes " + first + "-" + last + "/" + round.size);
				assertThat(Arrays.equals(client.body().readAllBytes(),
						Arrays.copyOfRange(content.bytes(), first, last + 1)))
					.isTrue();
			}
			else if (!habit.equals("HEAD") && !(status == 304 && habit.equals("holds"))) {
				assertThat(status).isEqualTo(200);
				client.expectBody(content);
			}
		}
		catch (IOException broken) {
			if (!round.fails || broken instanceof SocketTimeoutException) {
				throw broken;
			}
		}
	}

	private void visitOnly(Round round) throws IOException {
		try (Client other = new Client(this.server.port(), Transport.PLAIN)) {
			if (other.get(round.target, "identity").status() == 200) {
				other.expectBody(new Content(Long.parseLong(other.header("X-Call")), round.size));
			}
		}
	}

	private record Round(String target, int size, boolean fails, AtomicLong purgedUpTo) {
	}

	@RestController
	static class App {

		final AtomicLong calls = new AtomicLong();

		volatile Sinks.Empty<Void> pause;

		/** Each call has a body of its own, so that no two can be spliced. */
		@GetMapping(path = "/*/*", produces = "text/plain")
		Mono<Void> body(@RequestParam int size, @RequestParam boolean declared, @RequestParam boolean fails,
				@RequestParam int pause, ServerHttpResponse response) {
			Content content = new Content(this.calls.incrementAndGet(), size);
			HttpHeaders headers = response.getHeaders();
			headers.setCacheControl("max-age=3600");
			headers.setContentType(MediaType.TEXT_PLAIN);
			headers.setETag("\"" + content.id() + "\"");
			headers.set("X-Call", "" + content.id());
			headers.set("Cache-Tag", "random");
			if (declared) {
				headers.setContentLength(size);
			}
			Flux<Integer> rest = fails ? Flux.error(new IOException("expected by the test"))
					: Flux.range(pause, content.blocks() - pause);
			return response.writeAndFlushWith(Flux.range(0, pause)
				.concatWith(this.pause.asMono().publishOn(Schedulers.boundedElastic()).thenMany(rest))
				.map((index) -> Mono.just(response.bufferFactory().wrap(content.block(index)))));
		}

	}

}
