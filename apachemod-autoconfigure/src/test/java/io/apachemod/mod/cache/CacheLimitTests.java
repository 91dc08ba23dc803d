package io.apachemod.mod.cache;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Mono;

import io.apachemod.pool.Pool;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.TestClock;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Timers;

import static org.assertj.core.api.Assertions.assertThat;

class CacheLimitTests {

	private static final String KEY = "http://a:80/";

	private final TestClock clock = new TestClock();

	private final Flights flights = new Flights(this.clock);

	private final Pool pool = Pool.create();

	private final List<String> purged = new CopyOnWriteArrayList<>();

	private final OwnStoreTests.MapStore store = new OwnStoreTests.MapStore() {

		@Override
		public Mono<Void> remove(Purge purge) {
			return super.remove(purge).doOnSuccess((done) -> CacheLimitTests.this.purged.add(purge.toString()));
		}

	};

	private final GuardedStore guarded = GuardedStore.open("map", this.store, new StoreFigures(), this.pool);

	@AfterEach
	void end() {
		this.pool.destroy();
	}

	private static CacheEntry entry(int number) {
		return new CacheEntry(KEY, "body" + number, 0, null);
	}

	@Test
	void revalidationsInTheBackground() {
		assertThat(IntStream.range(0, 257).filter((i) -> this.flights.beginBackground(entry(i)))).hasSize(256);
		this.flights.endBackground(entry(0));
		assertThat(this.flights.beginBackground(entry(256))).isTrue();
	}

	@Test
	void fillIsGivenUpAfterTooManyPurgesByTag() {
		Flight flight = new Flight(this.flights, KEY, KEY, new Asker(false, false));
		this.flights.lead(flight);
		IntStream.range(0, 256).forEach((i) -> flight.cancel(Purge.tag("t" + i)).block());
		assertThat(this.flights.leaderOf(KEY)).isSameAs(flight);
		flight.cancel(Purge.tag("more")).block();
		assertThat(this.flights.leaderOf(KEY)).isNull();
	}

	@Test
	void uncacheableResourceIsWaitedForAgainAfterAMinute() {
		Asker asker = new Asker(false, false);
		this.flights.setFutile(KEY, asker, true);
		this.clock.advanceSeconds(59);
		assertThat(this.flights.isFutile(KEY, asker)).isTrue();
		this.clock.advanceSeconds(1);
		assertThat(this.flights.isFutile(KEY, asker)).isFalse();
	}

	@Test
	void fillsShareABudget() {
		Budget budget = new Budget(100);
		Supplier<CacheStore.Writer> writers = () -> GatheringWriter.of(new CacheStore.Offer(null, 100, null, 0), 0, 100,
				budget, (entry, body) -> Mono.just(true));
		CacheStore.Writer first = writers.get();
		assertThat(first.write(ByteBuffer.allocate(100))).isTrue();
		assertThat(writers.get().write(ByteBuffer.allocate(1))).isFalse();
		first.abort();
		assertThat(writers.get().write(ByteBuffer.allocate(1))).isTrue();
	}

	@Test
	void diskThatLagsTakesNoMore() {
		assertThat(new DiskWriter(null, null, new Budget(0), 0, Long.MAX_VALUE).write(ByteBuffer.allocate(1 << 16)))
			.isFalse();
	}

	@Test
	void filesThatAreKeptOpen(@TempDir Path directory) throws IOException {
		Path file = Files.writeString(directory.resolve("a.txt"), "a");
		try (TestServer server = TestServer.start("apachemod.cache: { enable: [fd /], mem.max-object-count: 2 }",
				Origin.class)) {
			IntStream.range(0, 5).forEach((i) -> Origin.page(server, "Cache-Control: max-age=60").sends(file).get());
			Eventually.holds(() -> assertThat(server.bean(StoreCatalog.class).status().get("cache fd").get("evictions"))
				.isEqualTo(3L));
		}
	}

	@Test
	void writeHasFourTimesTheTimeOfARead() {
		CacheStore stuck = new OwnStoreTests.MapStore() {

			@Override
			public Mono<Void> update(CacheEntry entry) {
				return Mono.never();
			}

		};
		GuardedStore guarded = GuardedStore.open("stuck", stuck, new StoreFigures(), this.pool);
		try (Timers timers = new Timers()) {
			CompletableFuture<Boolean> stored = guarded.update(entry(0)).toFuture();
			timers.runOut(stuck.timeout().multipliedBy(4));
			assertThat(stored).isCompletedWithValue(false);
		}
	}

	@Test
	void purgeThatSearchesForTenMinutesFails() {
		this.store.trouble = Mono.never();
		try (Timers timers = new Timers()) {
			CompletableFuture<Void> purge = this.guarded.remove(Purge.tag("a")).toFuture();
			timers.runOut(Duration.ofMinutes(10));
			assertThat(purge).isCompletedExceptionally();
		}
	}

	@Test
	void storeThatMissedTooManyPurgesIsEmptied() {
		this.store.trouble = Mono.error(new IllegalStateException("expected by the test"));
		IntStream.rangeClosed(0, 10_000)
			.forEach((i) -> this.guarded.remove(Purge.tag("t" + i)).onErrorComplete().block());
		this.store.trouble = Mono.empty();
		Eventually.holds(() -> assertThat(this.purged).containsExactly("prefix /", "tag t10000"));
	}

}
