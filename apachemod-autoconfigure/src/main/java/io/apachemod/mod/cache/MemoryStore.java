package io.apachemod.mod.cache;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Predicate;
import java.util.stream.Stream;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;

/**
 * Keeps one entry for each resource, within a number of bytes. Bodies are on the heap, so
 * eviction cannot free one in use.
 */
final class MemoryStore {

	private static final int MOST_VARIANTS = 32;

	private static final int STRIPES = 4096;

	private final Cache<String, List<StoredResponse>> entries;

	private final long size;

	/** Counts invalidations, for groups of keys so that it stays small. */
	private final AtomicLongArray generations = new AtomicLongArray(STRIPES);

	MemoryStore(long size) {
		this.size = size;
		this.entries = Caffeine.newBuilder()
			.maximumWeight(size)
			.weigher(MemoryStore::weigh)
			.executor(Runnable::run)
			.build();
	}

	private static int weigh(String key, List<StoredResponse> variants) {
		return (int) Math.min(Integer.MAX_VALUE,
				key.length() + variants.stream().mapToLong(StoredResponse::weight).sum());
	}

	long size() {
		return this.size;
	}

	/** Returns a resource's responses, newest first. */
	List<StoredResponse> get(String key) {
		return Objects.requireNonNullElse(this.entries.getIfPresent(key), List.of());
	}

	/**
	 * Returns what {@link #put} needs to tell that a resource has not been invalidated in
	 * the meantime.
	 */
	long generation(String key) {
		return this.generations.get(stripe(key));
	}

	/** Stores a response in place of those that it outdates. */
	void put(String key, long generation, StoredResponse response, Predicate<StoredResponse> outdated) {
		this.entries.asMap()
			.compute(key,
					(same, variants) -> (generation(key) != generation) ? variants
							: Stream
								.concat(Stream.of(response),
										Stream.ofNullable(variants).flatMap(List::stream).filter(outdated.negate()))
								.limit(MOST_VARIANTS)
								.toList());
	}

	void addRendition(String key, StoredResponse response, String name, byte[] bytes) {
		// Within the map's own update, so that the entry is weighed anew
		this.entries.asMap().computeIfPresent(key, (same, variants) -> {
			response.renditions().putIfAbsent(name, ByteBuffer.wrap(bytes));
			return new ArrayList<>(variants);
		});
	}

	void invalidate(String key) {
		this.generations.incrementAndGet(stripe(key));
		// Unlike a removal, this waits for a put that is under way
		this.entries.asMap().compute(key, (same, variants) -> null);
	}

	private static int stripe(String key) {
		return Math.floorMod(key.hashCode(), STRIPES);
	}

}
