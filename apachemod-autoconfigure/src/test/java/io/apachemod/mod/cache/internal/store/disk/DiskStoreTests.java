package io.apachemod.mod.cache.internal.store.disk;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

import org.springframework.core.io.ClassPathResource;
import org.springframework.util.FileSystemUtils;

import io.apachemod.fuzz.Stubs;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Origin;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.store.StoreContract;
import io.apachemod.pool.Pool;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestClock;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;

class DiskStoreTests extends StoreContract {

	@Override
	protected TestServer start(Path directory) {
		return start(directory, "enable: [disk]");
	}

	private static TestServer start(Path root, String settings) {
		return TestServer.start("apachemod.cache: { root: '" + root + "', " + settings + " }", Origin.class);
	}

	private static List<Path> files(Path root, String suffix) {
		try (Stream<Path> all = Files.walk(root)) {
			return all.filter((file) -> Files.isRegularFile(file) && file.toString().endsWith(suffix)).toList();
		}
		catch (IOException | UncheckedIOException changedMeanwhile) {
			throw new AssertionError(changedMeanwhile);
		}
	}

	private static Origin.Page stored(TestServer server, int size) {
		Origin.Page page = Origin.page(server, FRESH).sends(Bodies.text(size));
		page.get();
		assertThat(page.status()).startsWith("hit");
		return page;
	}

	@Test
	void survivesARestartAndClearsWhatACrashLeft(@TempDir Path root) throws IOException {
		String path;
		try (TestServer first = start(root, "enable: [disk], dir-levels: 3, dir-length: 1")) {
			path = Origin.page(first, FRESH).path;
			first.get(path, "Host: site.test");
			assertThat(Origin.status(first.get(path, "Host: site.test"))).startsWith("hit");
		}
		assertThat(files(root, "")).hasSize(2)
			.allMatch((file) -> root.relativize(file).toString().matches("(\\w/){3}\\w{32}\\..*"));
		for (String name : List.of("apachemod-1.tmp", "0".repeat(32) + "." + "1".repeat(32) + ".body", "notes.tmp")) {
			Files.setLastModifiedTime(Files.createFile(root.resolve(name)), FileTime.fromMillis(0));
		}
		try (TestServer second = start(root, "enable: [disk], dir-levels: 3, dir-length: 1")) {
			assertThat(second.get(path, "Host: site.test").text()).isEqualTo("call 1");
			Eventually.holds(() -> assertThat(files(root, "")).hasSize(3).contains(root.resolve("notes.tmp")));
		}
	}

	@Test
	void softPurgeOutlastsARestartAndReachesTheFirstFormat(@TempDir Path root) throws IOException {
		FileSystemUtils.copyRecursively(new ClassPathResource("cache/format-1").getFile().toPath(), root);
		Pool pool = Pool.create();
		TestClock clock = new TestClock();
		new DiskStore(root, Stubs.DEFAULTS, pool, clock, new LongAdder()).makeStale(Purge.tag("kept"), clock.instant())
			.block();
		pool.destroy();
		try (TestServer server = start(root, "enable: [disk]")) {
			server.bean(Origin.class).at(server, "/r/kept", FRESH);
			assertThat(Origin.status(server.get("/r/kept?a=1", "Host: site.test", "X-Kind: a")))
				.startsWith("fwd=stale");
		}
	}

	@Test
	void tornOrDamagedEntryIsAMiss(@TempDir Path root) throws IOException {
		Random random = new Random(4);
		try (TestServer server = start(root, "enable: [disk]")) {
			for (int round = 0; round < 36; round++) {
				int size = (round % 2 == 0) ? 300 : 200_000;
				Origin.Page page = stored(server, size);
				Path file = files(root, (round % 4 < 2) ? ".body" : ".index").get(0);
				byte[] bytes = Files.readAllBytes(file);
				int place = random.nextInt(bytes.length);
				bytes[place] ^= 1;
				Files.setLastModifiedTime(Files.write(file, (round % 3 == 0) ? Arrays.copyOf(bytes, place) : bytes),
						FileTime.fromMillis(round));
				Reply reply = page.get();
				assertThat(List.of(reply.text(), page.calls.get())).containsExactly(Bodies.text(size), 2);
				assertThat(page.status()).startsWith("hit");
				// The store may still be deleting the damaged file
				Eventually
					.holds(() -> assertThatNoException().isThrownBy(() -> FileSystemUtils.deleteRecursively(root)));
			}
		}
	}

	@Test
	void diskThatTakesNothingCostsHitsAndNoRequest(@TempDir Path directory) throws IOException {
		Path root = directory.resolve("cache");
		try (TestServer server = start(root, "enable: [disk]")) {
			Files.delete(root);
			Files.createFile(root);
			Origin.Page page = Origin.page(server, FRESH).sends(Flux.just(Bodies.text(100_000)).repeat(4));
			assertThat(Stream.generate(() -> page.get().text()).limit(3)).containsOnly(Bodies.text(100_000).repeat(5));
			assertThat(page.call("PUT").status()).isEqualTo(200);
			Files.delete(root);
			stored(server, 10);
		}
	}

	@Test
	void sweepKeepsToTheSizeAndDropsWhatHasExpired(@TempDir Path root) {
		try (TestServer server = start(root, "enable: [disk], size: 500, gc-interval: 50ms")) {
			List<Origin.Page> pages = Stream.generate(() -> stored(server, 50_000)).limit(30).toList();
			Eventually.holds(() -> assertThat(files(root, ".body")).hasSizeBetween(5, 9));
			assertThat(pages.get(29).status()).startsWith("hit");
			server.bean(Origin.class).clock.advanceSeconds(2 * 86_400);
			Eventually.holds(() -> assertThat(root).isEmptyDirectory());
		}
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void overlappingStoresAreTriedInOrder(boolean streamed, @TempDir Path root) {
		try (TestServer server = start(root,
				"enable: [mem /, disk /r], mem: { max-object-size: 100, min-object-size: 10 }, min-file-size: 5, max-file-size: 1000")) {
			Map<Integer, Integer> calls = new TreeMap<>();
			for (int size : List.of(4, 5, 100, 101, 1000, 1001)) {
				Origin.Page page = Origin.page(server, FRESH);
				(streamed ? page.sends(Flux.just("x".repeat(size - 1), "x")) : page.sends("x".repeat(size))).get();
				assertThat(page.get().text()).hasSize(size);
				calls.put(size, page.calls.get());
			}
			assertThat(calls.values()).containsExactly(2, 1, 1, 1, 1, 2);
			Eventually.holds(() -> assertThat(files(root, "")).hasSize(2 * 4));
		}
	}

	/** The files are what format 1 wrote, and must open in every later release. */
	@Test
	void opensFormatOne(@TempDir Path root) throws IOException {
		FileSystemUtils.copyRecursively(new ClassPathResource("cache/format-1").getFile().toPath(), root);
		try (TestServer server = start(root, "enable: [disk]")) {
			Reply hit = server.get("/r/kept?a=1", "Host: site.test", "X-Kind: a");
			assertThat(List.of(hit.text(), hit.header("ETag"), Origin.status(hit))).containsExactly("call 1", "\"a\"",
					"hit; ttl=60");
			assertThat(
					server.get("/r/kept?a=1", "Host: site.test", "X-Kind: b", "Cache-Control: only-if-cached").status())
				.isEqualTo(504);
			server.bean(CachePurger.class).purge(Purge.tag("kept")).block();
			assertThat(files(root, "")).isEmpty();
		}
	}

}
