package io.apachemod.mod.cache.internal.store.disk;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.scheduler.Schedulers;

import org.springframework.test.util.ReflectionTestUtils;

import io.apachemod.fuzz.Stubs;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.store.Entries;
import io.apachemod.pool.Pool;
import io.apachemod.testing.TestClock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class DiskCatalogTests {

	private final Pool pool = Pool.create();

	@TempDir
	Path root;

	@AfterEach
	void end() {
		this.pool.destroy();
	}

	private DiskStore open(Pool pool) throws IOException {
		return new DiskStore(this.root, Stubs.DEFAULTS, pool, new TestClock(), new LongAdder());
	}

	/** Counts the files that a purge would read, once the first sweep has ended. */
	private static int touched(DiskStore store, Purge purge) {
		DiskCatalog catalog = (DiskCatalog) ReflectionTestUtils.getField(store, "catalog");
		AtomicInteger files = new AtomicInteger();
		await().pollDelay(Duration.ZERO)
			.pollInterval(Duration.ofMillis(10))
			.atMost(Duration.ofMinutes(1))
			.until(() -> catalog.visit(purge, (index) -> files.incrementAndGet()));
		return files.get();
	}

	@Test
	void purgeTouchesOnlyWhatItMatchesAlsoAfterARestart() throws IOException {
		Pool earlier = Pool.create();
		DiskStore first = open(earlier);
		// So many tags do not fit into the catalog's share of the heap
		for (int i = 0; i < 200; i++) {
			String own = "t" + i % 20;
			Entries.put(first, "http://h" + i % 2 + ":80/" + i / 2,
					IntStream.range(0, 100).mapToObj((n) -> (n == 0) ? own : "all" + n).toArray(String[]::new));
		}
		List<Purge> purges = List.of(Purge.tag("t1"), Purge.prefix("/4"), Purge.prefix("http://h1/4"), Purge.url("/1"),
				Purge.tag("t"));
		assertThat(purges).map((purge) -> touched(first, purge)).containsExactly(10, 22, 11, 2, 0);
		earlier.destroy();
		DiskStore second = open(this.pool);
		assertThat(purges).map((purge) -> touched(second, purge)).containsExactly(10, 22, 11, 2, 0);
		// A purge that read it would delete it
		Path damaged = Files.createFile(this.root.resolve("0".repeat(32) + ".index"));
		second.remove(Purge.tag("t1")).block();
		assertThat(damaged).exists();
		assertThat(List.of(touched(second, Purge.tag("t1")), touched(second, Purge.tag("all1")))).containsExactly(0,
				190);
	}

	@Test
	void purgeOfManyGoesOnInTheNextCatalogAndKnowsOfNoUnfinishedOne() throws IOException {
		DiskCatalog catalog = new DiskCatalog(this.root, () -> Files.createTempFile(this.root, "run", null), this.pool);
		List<Path> files = IntStream.range(0, 2500).mapToObj((i) -> this.root.resolve(i + ".index")).toList();
		List<CacheEntry> entries = List.of(Entries.of("http://h:80/", "a"));
		Consumer<Boolean> sweep = (whole) -> {
			catalog.begin();
			files.forEach((file) -> catalog.found(file, entries));
			catalog.end(whole);
		};
		List<Path> visited = new ArrayList<>();
		sweep.accept(false);
		assertThat(catalog.visit(Purge.tag("a"), visited::add)).isFalse();
		sweep.accept(true);
		assertThat(catalog.visit(Purge.tag("a"), (file) -> {
			visited.add(file);
			if (visited.size() == 1500) {
				sweep.accept(true);
			}
		})).isTrue();
		assertThat(visited.stream().sorted()).containsExactlyElementsOf(files.stream().sorted().toList());
	}

	@Test
	void purgeBeforeTheFirstSweepFindsEverything() throws IOException {
		DiskStore first = open(this.pool);
		List<String> keys = Stream.of("a", "b", "c", "d")
			.map((name) -> Entries.put(first, CacheKeys.withPart("http://h:80/" + name, "x", "y"), name).key())
			.toList();
		Thread test = Thread.currentThread();
		Runnable neverDone = () -> {
		};
		Schedulers.onScheduleHook("no sweep", (work) -> (Thread.currentThread() == test) ? neverDone : work);
		DiskStore second;
		try {
			second = open(this.pool);
		}
		finally {
			Schedulers.resetOnScheduleHook("no sweep");
		}
		Stream.of(Purge.tag("a"), Purge.prefix("/b"), Purge.url("/c")).forEach((purge) -> second.remove(purge).block());
		assertThat(keys).filteredOn((key) -> !Entries.in(second, key).isEmpty()).containsExactly(keys.get(3));
	}

	@Test
	void followsNewTagsAndTheWritesOfAReplacedConfiguration() throws IOException {
		DiskStore old = open(this.pool);
		DiskStore store = open(this.pool);
		assertThat(touched(store, Purge.prefix("/"))).isZero();
		old.update(Entries.retagged(Entries.put(old, "http://h:80/a", "before"), "after")).block();
		assertThat(List.of(touched(store, Purge.tag("before")), touched(store, Purge.tag("after")))).containsExactly(0,
				1);
	}

	@Test
	void purgeOfAUrlReachesItsPartsAndLeavesNoDirectory() throws IOException {
		DiskStore store = open(this.pool);
		List<String> keys = Stream.of("a", "b", "c")
			.map((value) -> Entries.put(store, CacheKeys.withPart("http://h:80/a", "x", value)).key())
			.toList();
		store.remove(Purges.ofKey(keys.get(0))).block();
		assertThat(keys).map((key) -> Entries.in(store, key).size()).containsExactly(0, 1, 1);
		store.remove(Purge.url("http://h/a")).block();
		assertThat(this.root).isEmptyDirectory();
	}

	@Test
	void sweepTellsTheOldestOfManyFilesWithoutListingThem() {
		AgeHistogram ages = new AgeHistogram();
		IntStream.range(0, 100_000).forEach((i) -> ages.add(FileTime.fromMillis(i), 10));
		assertThat((Map<?, ?>) ReflectionTestUtils.getField(ages, "bytes")).hasSizeLessThanOrEqualTo(4096);
		ages.keepOldest(ages.total() / 10);
		assertThat(IntStream.range(0, 100_000).filter((i) -> ages.has(FileTime.fromMillis(i))).max().orElseThrow())
			.isBetween(9_999, 10_100);
	}

}
