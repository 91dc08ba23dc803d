package io.apachemod.mod.cache.internal.store;

import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

/** What has happened to the stores of one name, through all reloads. */
public final class StoreStatistics {

	private final LongAdder evictions = new LongAdder();

	private final Map<Result, LongAdder> results = new EnumMap<>(Result.class);

	public StoreStatistics() {
		Stream.of(Result.values()).forEach((result) -> this.results.put(result, new LongAdder()));
	}

	public LongAdder evictions() {
		return this.evictions;
	}

	public LongAdder of(Result result) {
		return Objects.requireNonNull(this.results.get(result));
	}

	/** How a lookup ended. A miss counts for the first store of its URL. */
	public enum Result {

		HIT, MISS, STALE, REVALIDATED

	}

	/** A store that knows how many bytes it holds. */
	public interface Sized {

		long bytes();

	}

}
