package io.apachemod.mod.cache.internal.store.memory;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.mockito.AdditionalAnswers;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.test.util.ReflectionTestUtils;
import org.springframework.util.unit.DataSize;

import io.apachemod.config.Config;
import io.apachemod.fuzz.Stubs;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.store.Entries;
import io.apachemod.pool.Pool;
import io.apachemod.testing.Eventually;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.doReturn;
import static org.mockito.Mockito.mock;

class KeyIndexTests {

	private static MemoryStore store(EvictingMap.Algorithm algorithm, DataSize size) {
		Config config = mock(Config.class, AdditionalAnswers.delegatesTo(Stubs.DEFAULTS));
		doReturn(algorithm).when(config).get(MemorySettings.REMOVAL_ALGORITHM);
		doReturn(size).when(config).get(MemorySettings.SIZE);
		return new MemoryStore(config, new LongAdder());
	}

	private static KeyIndex indexOf(CacheStore store) {
		return (KeyIndex) ReflectionTestUtils.getField(store, "index");
	}

	private static Set<?> postingsOf(CacheStore store) {
		return (Set<?>) ReflectionTestUtils.getField(indexOf(store), "postings");
	}

	@Test
	void purgeTouchesOnlyWhatItMatches() {
		MemoryStore store = store(EvictingMap.Algorithm.TINY_LFU, DataSize.ofMegabytes(64));
		for (int i = 0; i < 1000; i++) {
			Entries.put(store, "http://h" + i % 2 + ":80/" + i / 2, "t" + i % 100);
		}
		String part = Entries.put(store, CacheKeys.withPart("http://h0:80/1", "a", "b")).key();
		assertThat(Stream
			.of(Purge.tag("t1"), Purge.prefix("/49"), Purge.prefix("http://h1/49"), Purge.url("/1"),
					Purge.url("http://h0/1"), Purges.ofKey(part), Purge.tag("t"))
			.map((purge) -> indexOf(store).candidates(purge).count())).containsExactly(10L, 22L, 11L, 3L, 2L, 1L, 0L);
		store.remove(Purge.prefix("http://h1/")).block();
		assertThat(indexOf(store).candidates(Purge.prefix("/"))).hasSize(501);
	}

	@Test
	void termsThatAreCutPurgeNoMoreThanIsMeant() {
		MemoryStore store = store(EvictingMap.Algorithm.LRU, DataSize.ofMegabytes(1));
		String start = "x".repeat(600);
		List<String> keys = Stream.of("a", "b", "c", "d")
			.map((end) -> Entries.put(store, "http://h:80/" + start + end, start + end).key())
			.toList();
		Stream.of(Purge.tag(start + "a"), Purge.url("/" + start + "b"), Purge.prefix("/" + start + "c"))
			.forEach((purge) -> store.remove(purge).block());
		assertThat(keys).filteredOn((key) -> !Entries.in(store, key).isEmpty()).containsExactly(keys.get(3));
	}

	@Test
	void encodedFormsOfAnotherStoresBodyGoWithIt() {
		MemoryStore store = store(EvictingMap.Algorithm.LRU, DataSize.ofMegabytes(1));
		store.addRendition(Entries.of("http://h:80/a", "a"), false, "gzip", new byte[9]);
		store.addRendition(Entries.of("http://h:80/b", "b"), false, "gzip", new byte[9]);
		assertThat(indexOf(store).candidates(Purge.tag("a"))).hasSize(1);
		Stream.of(Purge.tag("a"), Purge.url("http://h/b")).forEach((purge) -> store.remove(purge).block());
		assertThat(store.bytes()).isZero();
	}

	@ParameterizedTest
	@EnumSource
	void followsEvictionsAndWritesOfManyThreads(EvictingMap.Algorithm algorithm) {
		MemoryStore store = store(algorithm, DataSize.ofKilobytes(150));
		List<String> keys = IntStream.range(0, 300).mapToObj((i) -> "http://h:80/" + i).toList();
		Flux.range(0, 4).flatMap((seed) -> Mono.fromRunnable(() -> {
			Random random = new Random(seed);
			for (int step = 0; step < 1000; step++) {
				String key = keys.get(random.nextInt(keys.size()));
				String tag = "t" + random.nextInt(20);
				switch (random.nextInt(20)) {
					case 0 -> store.remove(Purge.tag(tag)).block();
					case 1, 2, 3, 4, 5 ->
						Entries.in(store, key).forEach((entry) -> store.update(Entries.retagged(entry, tag)).block());
					default -> Entries.put(store, key, tag);
				}
			}
		}).subscribeOn(Schedulers.boundedElastic())).blockLast();
		Eventually.holds(() -> {
			List<CacheEntry> kept = keys.stream().flatMap((key) -> Entries.in(store, key).stream()).toList();
			assertThat(postingsOf(store)).isNotEmpty().hasSize(3 * kept.size());
			assertThat(kept)
				.allSatisfy((entry) -> assertThat(indexOf(store).candidates(Purge.tag(entry.tags().iterator().next())))
					.contains(entry.key()));
		});
		store.remove(Purge.prefix("/")).block();
		assertThat(postingsOf(store)).isEmpty();
	}

	@Test
	void followsTheFilesThatAreKeptOpen(@TempDir Path directory) throws IOException {
		CacheStore.Offer offer = new CacheStore.Offer(Stubs.request(), 1,
				Files.writeString(directory.resolve("a.txt"), "a"), 0);
		Pool pool = Pool.create();
		OpenFileStore store = new OpenFileStore(Stubs.DEFAULTS, pool, new LongAdder());
		for (int i = 0; i < 1010; i++) {
			store.open(offer).commit(Entries.of("http://h:80/" + i, "a")).block();
		}
		assertThat(postingsOf(store)).hasSize(3 * 1000);
		pool.destroy();
		assertThat(postingsOf(store)).isEmpty();
	}

}
