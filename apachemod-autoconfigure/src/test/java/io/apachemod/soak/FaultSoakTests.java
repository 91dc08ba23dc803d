package io.apachemod.soak;

import java.io.IOException;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntFunction;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.apachemod.testing.Eventually;

import static org.assertj.core.api.Assertions.assertThat;

/** Faults around the server, while clients check every byte. */
@Tag("interop")
@Timeout(240)
class FaultSoakTests {

	@TempDir
	static Path directory;

	private static SoakServer server;

	@BeforeAll
	static void start() throws IOException {
		server = new SoakServer(directory, "tiny-lfu");
	}

	@AfterEach
	void nothingIsLeft() throws IOException {
		server.assertAtRest();
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	@Test
	void reloadsUnderLoadFailNoRequest() throws Exception {
		int visits = Soak.size(60, 1000);
		Soak.visits(0, visits, (number, random) -> {
			try (Client client = server.connect()) {
				for (int i = 0; i < 3; i++) {
					SoakServer.Page page = SoakServer.page(Soak.pick(random, SoakServer.ROUTES), random);
					client.get(page.target(), Soak.pick(random, SoakServer.CODINGS));
					if (i == 1 && number % 5 == 0) {
						server.control("reload");
					}
					client.expect(page.content());
				}
			}
		});
		Soak.report("reloads", visits / 5 + " among " + 3 * visits + " whole answers");
	}

	@Test
	void upstreamThatStallsOrCutsOffFailsOnlyItsOwnRequests() throws Exception {
		int visits = Soak.size(60, 600);
		Soak.visits(0, visits, (number, random) -> {
			Content content = new Content(number / 2, 200_000);
			String fault = (number % 20 < 2) ? "stall" : (number % 4 < 2) ? "cut" : "";
			// Each is asked for twice, so that a part that was stored would be served
			String target = (fault.isEmpty() ? "/proxy" : "/hasty") + "/stream" + content.query() + "&fault=" + fault
					+ "&after=" + content.id() % 13;
			try (Client client = server.connect()) {
				assertThat(client.get(target, Soak.pick(random, SoakServer.CODINGS)).isWhole(content))
					.isEqualTo(fault.isEmpty());
			}
		});
		Soak.report("upstream faults", "among " + visits + " requests");
	}

	@Test
	void killDuringDiskWritesLeavesWholeEntriesOrNone() throws Exception {
		int kills = Soak.size(1, 5);
		LongAdder hits = new LongAdder();
		for (int round = 1; round <= kills; round++) {
			int first = 1000 * round;
			int fatal = first + 20 + 3 * round;
			List<Path> unfinished = temporaryFiles();
			// One write is sure to be under way; the others are wherever they are
			try (Client writing = server.connect()) {
				writing.get("/disk/stream" + onDisk(first - 1).content().query() + "&fault=stall&after=20", "identity");
				Eventually.holds(() -> assertThat(temporaryFiles()).anyMatch((file) -> !unfinished.contains(file)));
				Soak.visits(first, 50, (number, random) -> {
					if (number == fatal) {
						server.daemon().signal("KILL");
					}
					try (Client client = server.connect()) {
						client.get(onDisk(number).target(), "identity").isWhole(onDisk(number).content());
					}
					catch (SocketException killed) {
						assertThat(number).isGreaterThan(first);
					}
				});
			}
			server.daemon().restart();
			Soak.visits(first, 50, (number, random) -> hits.add(server.fetch(onDisk(number), "identity") ? 1 : 0));
		}
		Soak.report(kills + " kills",
				hits + " of " + 50 * kills + " were hits afterwards, " + temporaryFiles().size() + " temporary files");
		assertThat(hits.sum()).isPositive();
	}

	/**
	 * A limit on the size of files fails a write part of the way, as a full disk does.
	 */
	@ParameterizedTest
	@ValueSource(ints = { 100_000, 100 })
	void diskThatFillsUpInABodyOrAnIndexCostsOnlyHits(int room) throws Exception {
		IntFunction<SoakServer.Page> pages = (number) -> SoakServer.stream("disk",
				new Content(room + number / 2, (room > 100) ? 500_000 : 20));
		List<Path> unfinished = temporaryFiles();
		limitFiles(String.valueOf(room));
		try {
			Soak.visits(0, Soak.size(20, 400),
					(number, random) -> assertThat(server.fetch(pages.apply(number), "identity")).as("hit").isFalse());
			Eventually.holds(() -> assertThat(temporaryFiles()).isSubsetOf(unfinished));
		}
		finally {
			limitFiles("unlimited");
		}
		Eventually.holds(() -> assertThat(server.fetch(pages.apply(0), "identity")).as("hit").isTrue());
	}

	private static void limitFiles(String bytes) throws IOException, InterruptedException {
		assertThat(new ProcessBuilder("prlimit", "--pid", server.control("pid"), "--fsize=" + bytes + ":").start()
			.waitFor()).isZero();
	}

	private static SoakServer.Page onDisk(int id) {
		return SoakServer.stream("disk", new Content(id, 400_000 + id % 7 * 100_000));
	}

	private static List<Path> temporaryFiles() throws IOException {
		try (Stream<Path> files = Files.list(directory.resolve("cache"))) {
			return files.filter((file) -> file.toString().endsWith(".tmp")).toList();
		}
	}

}
