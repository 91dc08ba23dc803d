package io.apachemod.mod.cache.internal.store;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.core.io.ClassPathResource;

import io.apachemod.bucket.Bucket;
import io.apachemod.fuzz.Stubs;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Origin;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.mod.cache.internal.store.disk.DiskFiles;
import io.apachemod.mod.cache.internal.store.disk.DiskStore;
import io.apachemod.mod.cache.internal.store.memory.MemoryStore;
import io.apachemod.mod.cache.internal.store.memory.OpenFileStore;
import io.apachemod.mod.cache.internal.store.redis.RedisStore;
import io.apachemod.mod.cache.internal.store.registry.StoreRegistry;
import io.apachemod.pool.Pool;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Memos;
import io.apachemod.testing.TestClock;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Timers;

import static org.assertj.core.api.Assertions.assertThat;

class StoreLimitTests {

	private static final String KEY = "http://a:80/";

	private final TestClock clock = new TestClock();

	private final Pool pool = Pool.create();

	private final List<String> purged = new CopyOnWriteArrayList<>();

	private final CustomStoreTests.MapStore store = new CustomStoreTests.MapStore() {

		@Override
		public Mono<Void> remove(Purge purge) {
			return super.remove(purge).doOnSuccess((done) -> StoreLimitTests.this.purged.add(purge.toString()));
		}

	};

	private final CircuitBreakerStore breaker = CircuitBreakerStore.open("map", this.store, new StoreStatistics(),
			this.pool);

	@AfterEach
	void end() {
		this.pool.destroy();
	}

	private static CacheEntry entry(int number) {
		return CacheEntries.create(KEY, "body" + number, 0, null);
	}

	@Test
	void checkedBodiesThatAreRemembered(@TempDir Path root) throws IOException {
		CacheStore disk = new DiskStore(root, Stubs.DEFAULTS, this.pool, this.clock, new LongAdder());
		assertThat(Memos.capacity(disk, "checked")).isEqualTo(100_000);
	}

	@Test
	void fillsShareALimit() {
		WriteBufferLimit limit = new WriteBufferLimit(100);
		Supplier<CacheStore.Writer> writers = () -> BufferingWriter.of(new CacheStore.Offer(null, 100, null, 0), 0, 100,
				limit, (entry, body) -> Mono.just(true));
		CacheStore.Writer first = writers.get();
		assertThat(first.write(ByteBuffer.allocate(100))).isTrue();
		assertThat(writers.get().write(ByteBuffer.allocate(1))).isFalse();
		first.abort();
		assertThat(writers.get().write(ByteBuffer.allocate(1))).isTrue();
	}

	/** Counts the fills of a megabyte each that a store takes at one time. */
	private static long megabytesOnTheirWay(CacheStore store) {
		CacheStore.Offer offer = new CacheStore.Offer(Stubs.request(), 1 << 20, null, 0);
		List<CacheStore.Writer> writers = Stream.generate(() -> store.open(offer)).limit(70).toList();
		long taken = writers.stream().filter((writer) -> writer.write(ByteBuffer.allocate(1 << 20))).count();
		writers.forEach(CacheStore.Writer::abort);
		return taken;
	}

	@Test
	void bodiesOnTheirWayToMemoryAndToRedis() {
		assertThat(megabytesOnTheirWay(new MemoryStore(Stubs.DEFAULTS, new LongAdder()))).isEqualTo(64);
		assertThat(megabytesOnTheirWay(new RedisStore(null, Stubs.DEFAULTS, this.pool, this.clock, null)))
			.isEqualTo(32);
	}

	@Test
	void bodiesOnTheirWayToADiskThatLags(@TempDir Path root) throws IOException {
		CacheStore disk = new DiskStore(root, Stubs.DEFAULTS, this.pool, this.clock, new LongAdder());
		CacheStore.Offer offer = new CacheStore.Offer(Stubs.request(), Bucket.UNKNOWN_LENGTH, null, 0);
		Thread test = Thread.currentThread();
		Runnable neverDone = () -> {
		};
		Schedulers.onScheduleHook("lag", (work) -> (Thread.currentThread() == test) ? neverDone : work);
		try {
			assertThat(IntStream.range(0, 40).filter((i) -> disk.open(offer).write(ByteBuffer.allocate(1 << 19))))
				.hasSize(2 * 16);
		}
		finally {
			Schedulers.resetOnScheduleHook("lag");
		}
	}

	@Test
	void filesThatAreKeptOpen(@TempDir Path directory) throws IOException {
		Path file = Files.writeString(directory.resolve("a.txt"), "a");
		try (TestServer server = TestServer.start("apachemod.cache: { enable: [fd /], mem.max-object-count: 2 }",
				Origin.class, Origin.FilesAsFiles.class)) {
			IntStream.range(0, 5).forEach((i) -> Origin.page(server, "Cache-Control: max-age=60").sends(file).get());
			Eventually
				.holds(() -> assertThat(server.bean(StoreRegistry.class).status().get("cache fd").get("evictions"))
					.isEqualTo(3L));
		}
	}

	@Test
	void filesThatAreKeptOpenByDefault(@TempDir Path directory) throws IOException {
		CacheStore.Offer offer = new CacheStore.Offer(Stubs.request(), 1,
				Files.writeString(directory.resolve("a.txt"), "a"), 0);
		LongAdder evictions = new LongAdder();
		OpenFileStore files = new OpenFileStore(Stubs.DEFAULTS, this.pool, evictions);
		StoredResponse response = storedResponse();
		for (int i = 0; i < 1003; i++) {
			assertThat(files.open(offer).commit(CacheEntries.create(KEY + i, "body", 1, response)).block()).isTrue();
		}
		assertThat(List.of(files.bytes(), evictions.sum())).containsExactly(1000L, 3L);
	}

	@Test
	void timeOfARead(@TempDir Path root) throws IOException {
		assertThat(Stream
			.of(new RedisStore(null, Stubs.DEFAULTS, this.pool, this.clock, null),
					new DiskStore(root, Stubs.DEFAULTS, this.pool, this.clock, new LongAdder()),
					new OpenFileStore(Stubs.DEFAULTS, this.pool, new LongAdder()))
			.map((store) -> store.timeout().toMillis())).containsExactly(500L, 10_000L, 2000L);
		this.store.trouble = Mono.never();
		try (Timers timers = new Timers()) {
			CompletableFuture<CacheStore.Found> found = this.breaker.find(KEY).toFuture();
			timers.runOut(this.store.timeout());
			assertThat(found.join()).isNull();
			assertThat(this.breaker.state()).isEqualTo("left out");
		}
	}

	@Test
	void startUpWaitsFiveSecondsForAStore() {
		this.store.trouble = Mono.never();
		try (Timers timers = new Timers()) {
			CompletableFuture<CircuitBreakerStore> opened = CompletableFuture
				.supplyAsync(() -> CircuitBreakerStore.open("map", this.store, new StoreStatistics(), this.pool));
			timers.runOut(Duration.ofSeconds(5));
			assertThat(opened.join().state()).isEqualTo("left out");
		}
	}

	@ParameterizedTest
	@CsvSource({ "-2000, 1", "0, 0" })
	void indexOfAUrlOnDisk(int over, int found, @TempDir Path root) throws IOException {
		CacheStore disk = new DiskStore(root, Stubs.DEFAULTS, this.pool, this.clock, new LongAdder());
		String key = KEY + "a".repeat((8 << 20) + over);
		CacheStore.Writer writer = disk.open(new CacheStore.Offer(Stubs.request(), 1, null, 0));
		writer.write(ByteBuffer.allocate(1));
		writer.commit(CacheEntries.create(key, CacheKeys.digest("body"), 1, storedResponse())).block();
		assertThat(disk.find(key).block().entries()).hasSize(found);
	}

	private static StoredResponse storedResponse() throws IOException {
		try (Stream<Path> files = Files.walk(new ClassPathResource("cache/format-1").getFile().toPath())) {
			return CacheEntries
				.responseOf(DiskFiles.read(files.filter(DiskFiles::isIndex).findFirst().orElseThrow()).get(0));
		}
	}

	@Test
	void writeHasFourTimesTheTimeOfARead() {
		CacheStore stuck = new CustomStoreTests.MapStore() {

			@Override
			public Mono<Void> update(CacheEntry entry) {
				return Mono.never();
			}

		};
		CircuitBreakerStore breaker = CircuitBreakerStore.open("stuck", stuck, new StoreStatistics(), this.pool);
		try (Timers timers = new Timers()) {
			CompletableFuture<Boolean> stored = breaker.update(entry(0), 0).toFuture();
			timers.runOut(stuck.timeout().multipliedBy(4));
			assertThat(stored).isCompletedWithValue(false);
		}
	}

	@Test
	void purgeThatSearchesForTenMinutesFails() {
		this.store.trouble = Mono.never();
		try (Timers timers = new Timers()) {
			CompletableFuture<Void> purge = this.breaker.remove(Purge.tag("a")).toFuture();
			timers.runOut(Duration.ofMinutes(10));
			assertThat(purge).isCompletedExceptionally();
		}
	}

	@Test
	void storeThatMissedTooManyPurgesIsEmptied() {
		this.store.trouble = Mono.error(new IllegalStateException("expected by the test"));
		IntStream.rangeClosed(0, 10_000)
			.forEach((i) -> this.breaker.remove(Purge.tag("t" + i)).onErrorComplete().block());
		this.store.trouble = Mono.empty();
		Eventually.holds(() -> assertThat(this.purged).containsExactly("prefix /", "tag t10000"));
	}

}
