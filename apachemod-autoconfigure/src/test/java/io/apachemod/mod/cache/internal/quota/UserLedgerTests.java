package io.apachemod.mod.cache.internal.quota;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;

import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.key.VariantKey;
import io.apachemod.mod.cache.internal.rules.CacheControlDirectives;
import io.apachemod.mod.cache.internal.rules.Freshness;
import io.apachemod.mod.cache.internal.rules.StoredHeaders;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.request.Table;

import static org.assertj.core.api.Assertions.assertThat;

class UserLedgerTests {

	private static final Instant NOW = Instant.EPOCH;

	private static final UserLimits LIMITS = new UserLimits(400_000, 0);

	private final UserLedger ledger = new UserLedger();

	private List<String> count(String user, String key, long length, int seconds, UserLimits limits) {
		StoredResponse response = new StoredResponse(200, new StoredHeaders(new Table(), List.of()),
				new VariantKey(Map.of(), "*/*", "", ""), new Freshness(NOW, NOW, Duration.ofSeconds(seconds), false),
				CacheControlDirectives.NONE, Set.of(), false, null);
		return this.ledger.count(user, CacheEntries.create(key, "", length, response), limits, NOW.plusSeconds(10));
	}

	private List<String> count(String user, String key, long length) {
		return count(user, key, length, 60, LIMITS);
	}

	@Test
	void userLosesWhatTheyHaveUsedLeastRecently() {
		assertThat(Stream.of("a", "b", "a", "a").flatMap((key) -> count("ann", key, 40_000).stream())).isEmpty();
		assertThat(count("ann", "c", 40_000)).containsExactly("b");
	}

	@Test
	void whenAllHaveTooMuchTheStaleGoAndThenTheLargest() {
		count("bob", "small", 1000);
		count("carol", "stale", 50_000, 5, LIMITS);
		count("dave", "largest", 95_000);
		count("erin", "e", 90_000);
		count("frank", "f", 90_000);
		assertThat(count("gina", "g", 90_000)).containsExactly("stale");
		assertThat(count("hal", "h", 90_000)).containsExactly("largest");
	}

	@Test
	void numberOfEntriesIsBoundedInAStoreOfAnySize() {
		UserLimits huge = new UserLimits(1L << 50, 0);
		assertThat(IntStream.range(0, 1001).boxed().flatMap((i) -> count("ann", "a" + i, 1, 60, huge).stream()))
			.containsExactly("a0");
		assertThat(IntStream.range(0, 60_000).map((i) -> count("user" + i, "k" + i, 1, 60, huge).size()).sum())
			.isBetween(5000, 6000);
	}

}
