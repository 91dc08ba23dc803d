package io.apachemod.mod.cache.internal.store.disk;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.NavigableSet;
import java.util.Random;
import java.util.TreeSet;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.test.util.ReflectionTestUtils;

import io.apachemod.mod.cache.internal.store.StoreThreads;

import static org.assertj.core.api.Assertions.assertThat;

class SpillingSetTests {

	@TempDir
	Path directory;

	private SpillingSet set(Executor merger) {
		return new SpillingSet(() -> Files.createTempFile(this.directory, "run", null), 5000, merger);
	}

	private static List<SortedRun> runsOf(SpillingSet set) {
		return ((List<?>) ReflectionTestUtils.getField(set, "runs")).stream().map(SortedRun.class::cast).toList();
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void answersAsASetOnTheHeapDoes(boolean mergesMeanwhile) {
		SpillingSet set = set(mergesMeanwhile ? StoreThreads.DISK : Runnable::run);
		NavigableSet<String> model = new TreeSet<>();
		Random random = new Random(7);
		for (int step = 0; step < 10_000; step++) {
			int number = random.nextInt(1500);
			String text = number + "\0" + "\u00e9".repeat(number % 7 * 20);
			boolean present = random.nextInt(3) > 0;
			set.set(text, present);
			model.remove(text);
			if (present) {
				model.add(text);
			}
			if (step % 50 == 0) {
				String prefix = String.valueOf(random.nextInt(20));
				String after = prefix + random.nextInt(3);
				assertThat(set.page(prefix, after, 40)).isEqualTo(model.tailSet(after, false)
					.stream()
					.filter((one) -> one.startsWith(prefix))
					.limit(40)
					.toList());
			}
		}
		assertThat(set.page("", "", 2000)).isEqualTo(List.copyOf(model));
		set.close();
	}

	@Test
	void whatIsRemovedStopsTakingRoom() {
		SpillingSet set = set(Runnable::run);
		for (int i = 0; i < 10_000; i++) {
			set.set("text " + i, true);
			set.set("text " + (i - 100), false);
		}
		assertThat(runsOf(set).stream().mapToLong(SortedRun::blocks).sum()).isBetween(1L, 10L);
		set.close();
	}

	@Test
	void hasNoAnswersOnceItCouldNotWrite() throws IOException {
		SpillingSet set = set(Runnable::run);
		Files.delete(this.directory);
		IntStream.range(0, 100).forEach((i) -> set.set("text " + i, true));
		assertThat(set.page("", "", 1)).isNull();
	}

}
