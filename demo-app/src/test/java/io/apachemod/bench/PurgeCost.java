package io.apachemod.bench;

import java.net.URI;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.http.HttpMethod;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.mock.http.server.reactive.MockServerHttpRequest;
import org.springframework.mock.http.server.reactive.MockServerHttpResponse;
import org.springframework.util.Assert;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Purge;

/**
 * Prints a table of the time that a purge of a tag takes in a cache, and in one of ten
 * times the size. Its arguments are a directory and the entries of the smaller cache.
 */
final class PurgeCost {

	private static final int MATCHES = 100;

	private static final int WARM_ROUNDS = 100;

	private static final int ROUNDS = 101;

	private PurgeCost() {
	}

	public static void main(String[] args) {
		int entries = Integer.parseInt(args[1]);
		System.out.printf("| Store | Among %,d entries, ms | Among %,d, ms | Ratio |%n|---|--:|--:|--:|%n", entries,
				10 * entries);
		for (String store : new String[] { "mem", "disk" }) {
			try (Site small = new Site(store, entries, args[0]); Site large = new Site(store, 10 * entries, args[0])) {
				double[][] millis = new double[2][ROUNDS];
				for (int round = 0; round < WARM_ROUNDS + ROUNDS; round++) {
					// Neither always goes first
					for (int which : new int[] { round % 2, 1 - round % 2 }) {
						millis[which][round % ROUNDS] = ((which == 0) ? small : large).timePurge(round);
					}
				}
				System.out.printf("| `%s` | %.2f | %.2f | %.2fx |%n", store, median(millis[0]), median(millis[1]),
						median(millis[1]) / median(millis[0]));
			}
		}
	}

	private static double median(double[] values) {
		return Arrays.stream(values).sorted().toArray()[values.length / 2];
	}

	/** An application with a full cache, where each tag is spread over all its URLs. */
	private static final class Site implements AutoCloseable {

		private final ConfigurableApplicationContext context;

		private final HttpHandler handler;

		private final int tags;

		Site(String store, int entries, String directory) {
			this.tags = entries / MATCHES;
			this.context = new SpringApplicationBuilder(Items.class).web(WebApplicationType.REACTIVE)
				.run("--server.address=127.0.0.1", "--server.port=0", "--spring.main.banner-mode=off",
						"--spring.config.name=none", "--logging.level.root=warn", "--apachemod.cache.enable=" + store,
						"--apachemod.cache.mem.size=1GB", "--apachemod.cache.size=100GB",
						"--apachemod.cache.gc-interval=1d",
						"--apachemod.cache.root=" + Path.of(directory, store + entries));
			this.handler = this.context.getBean(HttpHandler.class);
			IntStream.range(0, this.tags).forEach(this::fill);
		}

		/** Checks that the purge had all its matches, and left none. */
		double timePurge(int round) {
			int tag = round * 37 % this.tags;
			Assert.state(hits(tag) == MATCHES, "Entries are missing before the purge");
			Mono<Void> purge = this.context.getBean(CachePurger.class).purge(Purge.tag("t" + tag));
			long begun = System.nanoTime();
			purge.block();
			long nanos = System.nanoTime() - begun;
			Assert.state(hits(tag) == 0, "Entries are left after the purge");
			fill(tag);
			return nanos / 1e6;
		}

		/** A response is stored behind its request. */
		private void fill(int tag) {
			for (int attempt = 0; hits(tag) < MATCHES; attempt++) {
				Assert.state(attempt < 100, "The cache does not store");
			}
		}

		private long hits(int tag) {
			return Flux.range(0, MATCHES)
				.flatMap((item) -> status("/items/" + item + "/" + tag), 8)
				.filter((status) -> status.contains("; hit"))
				.count()
				.block();
		}

		private Mono<String> status(String path) {
			MockServerHttpResponse response = new MockServerHttpResponse();
			return this.handler
				.handle(MockServerHttpRequest.method(HttpMethod.GET, URI.create("http://localhost" + path)).build(),
						response)
				.then(Mono.fromSupplier(() -> Objects.toString(response.getHeaders().getFirst("Cache-Status"))));
		}

		@Override
		public void close() {
			this.context.close();
		}

	}

	@EnableAutoConfiguration
	@RestController
	static class Items {

		@GetMapping("/items/{item}/{tag}")
		ResponseEntity<String> item(@PathVariable String item, @PathVariable String tag) {
			return ResponseEntity.ok()
				.header("Cache-Control", "max-age=86400")
				.header("Cache-Tag", "t" + tag)
				.body(item);
		}

	}

}
