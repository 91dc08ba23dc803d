package io.apachemod.mod.cache;

import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

/** What has happened to the stores of one name, through all reloads. */
final class StoreStatistics {

	private final LongAdder evictions = new LongAdder();

	private final Map<Result, LongAdder> results = new EnumMap<>(Result.class);

	StoreStatistics() {
		Stream.of(Result.values()).forEach((result) -> this.results.put(result, new LongAdder()));
	}

	LongAdder evictions() {
		return this.evictions;
	}

	LongAdder of(Result result) {
		return Objects.requireNonNull(this.results.get(result));
	}

	/** How a lookup ended. A miss counts for the first store of its URL. */
	enum Result {

		HIT, MISS, STALE, REVALIDATED

	}

	/** A store that knows how many bytes it holds. */
	interface Sized {

		long bytes();

	}

}
