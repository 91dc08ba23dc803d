package io.apachemod.mod.cache.internal.store.memory;

import java.io.Writer;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.bucket.Bucket;
import io.apachemod.config.Config;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.store.BufferingWriter;
import io.apachemod.mod.cache.internal.store.StoreStatistics;
import io.apachemod.mod.cache.internal.store.StoreThreads;
import io.apachemod.mod.cache.internal.store.Variants;
import io.apachemod.mod.cache.internal.store.WriteBufferLimit;
import io.apachemod.pool.Pool;

/**
 * Keeps each resource's bodies, and the codings that have been asked for, within a number
 * of bytes. They are on the heap, so eviction cannot free one in use.
 */
public final class MemoryStore implements CacheStore, StoreStatistics.Sized {

	public static final String NAME = CacheSettings.MEMORY_STORE;

	private static final Found NOTHING = new Found(List.of());

	/** A purge of more keys than this leaves the caller's thread. */
	private static final int MOST_AT_ONCE = 64;

	private final KeyIndex index = new KeyIndex();

	private final EvictingMap<Resource> resources;

	private final long size;

	private final WriteBufferLimit writeBuffers;

	public MemoryStore(Config main, LongAdder evictions) {
		this.size = main.get(MemorySettings.SIZE).toBytes();
		this.resources = EvictingMap.of(main.get(MemorySettings.REMOVAL_ALGORITHM), this.size,
				main.get(MemorySettings.MAX_OBJECT_COUNT), Resource::weight, evictions,
				(key, before, after) -> this.index.changed(key, entriesOf(before), entriesOf(after)));
		this.writeBuffers = new WriteBufferLimit(this.size);
	}

	private static List<CacheEntry> entriesOf(@Nullable Resource resource) {
		return (resource != null) ? resource.found.entries() : List.of();
	}

	@Override
	public long bytes() {
		return this.resources.bytes();
	}

	@Override
	public String name() {
		return NAME;
	}

	public long largestObject(Config config) {
		return Math.min(config.get(MemorySettings.MAX_OBJECT_SIZE).toBytes(), this.size);
	}

	@Override
	public Mono<Found> find(String key) {
		Resource resource = this.resources.get(key);
		return Mono.just((resource != null) ? resource.found : NOTHING);
	}

	@Override
	public Mono<Bucket> body(CacheEntry entry, Pool pool) {
		Variant variant = variant(entry.key(), entry);
		return (variant != null) ? Mono.just(Bucket.immortal(variant.body())) : Mono.empty();
	}

	public boolean holds(CacheEntry entry) {
		return variant(entry.key(), entry) != null;
	}

	private @Nullable Variant variant(String key, CacheEntry entry) {
		Resource resource = this.resources.get(key);
		return (resource != null) ? resource.variantOf(entry) : null;
	}

	@Override
	public @Nullable Writer open(Offer offer) {
		Config config = offer.request().config();
		long largest = (offer.length() == Bucket.UNKNOWN_LENGTH && config.isSet(MemorySettings.MAX_STREAMING_BUFFER))
				? Math.min(largestObject(config), config.get(MemorySettings.MAX_STREAMING_BUFFER).toBytes())
				: largestObject(config);
		return BufferingWriter.of(offer, config.get(MemorySettings.MIN_OBJECT_SIZE).toBytes(), largest,
				this.writeBuffers, (entry, body) -> {
					this.resources.change(entry.key(),
							(resource) -> with(resource, new Variant(entry, ByteBuffer.wrap(body), Map.of())));
					return Mono.just(true);
				});
	}

	@Override
	public Mono<Void> update(CacheEntry entry) {
		change(entry.key(), entry, (variant) -> new Variant(entry, variant.body(), variant.renditions()));
		return Mono.empty();
	}

	private void change(String key, CacheEntry entry, UnaryOperator<Variant> change) {
		this.resources.change(key, (resource) -> {
			Variant variant = (resource != null) ? resource.variantOf(entry) : null;
			return (resource == null || variant == null) ? resource : with(resource, change.apply(variant));
		});
	}

	/**
	 * The oldest variants make room for a new one, as the whole resource would otherwise
	 * go.
	 */
	private Resource with(@Nullable Resource old, Variant variant) {
		List<Variant> others = (old != null) ? old.variants.stream()
			.filter((other) -> !other.entry().bodyId().equals(variant.entry().bodyId()))
			.toList() : List.of();
		Resource resource = new Resource(Variants.with(others, variant, Variant::entry));
		while (resource.weight() > this.size && resource.variants.size() > 1) {
			resource = new Resource(List.copyOf(resource.variants.subList(0, resource.variants.size() - 1)));
		}
		return resource;
	}

	/**
	 * Returns the encoded forms of a body.
	 * @param own whether the body is in this store; the codings of any other have a key
	 * of their own
	 */
	public Map<String, Rendition> renditions(CacheEntry entry, boolean own) {
		Variant variant = variant(own ? entry.key() : entry.bodyId(), entry);
		return (variant != null) ? variant.renditions() : Map.of();
	}

	public void addRendition(CacheEntry entry, boolean own, String name, byte[] bytes) {
		if (!own) {
			this.resources.change(entry.bodyId(), (resource) -> (resource != null) ? resource
					: new Resource(List.of(new Variant(entry, ByteBuffer.allocate(0), Map.of()))));
		}
		change(own ? entry.key() : entry.bodyId(), entry, (variant) -> {
			Map<String, Rendition> renditions = new HashMap<>(variant.renditions());
			renditions.put(name, new Rendition(ByteBuffer.wrap(bytes), new AtomicLong()));
			Variant more = new Variant(variant.entry(), variant.body(), renditions);
			return (new Resource(List.of(more)).weight() <= this.size) ? more : variant;
		});
	}

	@Override
	public Mono<Void> remove(Purge purge) {
		return changeMatches(purge, (resource) -> null);
	}

	@Override
	public Mono<Void> makeStale(Purge purge, Instant time) {
		return changeMatches(purge,
				(resource) -> new Resource(resource.variants.stream()
					.map((variant) -> new Variant(Variants.afterSoftPurge(variant.entry(), purge, time), variant.body(),
							variant.renditions()))
					.toList()));
	}

	private Mono<Void> changeMatches(Purge purge, Function<Resource, @Nullable Resource> change) {
		Consumer<String> changeKey = (key) -> this.resources.change(key,
				(resource) -> (resource != null && entriesOf(resource).stream().anyMatch(purge::matches))
						? change.apply(resource) : resource);
		List<String> first = this.index.candidates(purge).limit(MOST_AT_ONCE + 1).toList();
		if (first.size() <= MOST_AT_ONCE) {
			first.forEach(changeKey);
			return Mono.empty();
		}
		return StoreThreads.FILES.blocking(() -> {
			this.index.candidates(purge).forEach(changeKey);
			return null;
		});
	}

	public record Rendition(ByteBuffer bytes, AtomicLong uses) {
	}

	private record Variant(CacheEntry entry, ByteBuffer body, Map<String, Rendition> renditions) {

		long weight() {
			return 2L * this.entry.key().length() + CacheEntries.responseOf(this.entry).weight() + this.body.capacity()
					+ this.renditions.values().stream().mapToLong((rendition) -> rendition.bytes().capacity()).sum();
		}

	}

	private static final class Resource {

		private final List<Variant> variants;

		private final Found found;

		private final long weight;

		Resource(List<Variant> variants) {
			this.variants = variants;
			this.found = new Found(variants.stream().map(Variant::entry).toList());
			this.weight = variants.stream().mapToLong(Variant::weight).sum() + KeyIndex.weightOf(this.found.entries());
		}

		@Nullable Variant variantOf(CacheEntry entry) {
			for (Variant variant : this.variants) {
				if (variant.entry().bodyId().equals(entry.bodyId())) {
					return variant;
				}
			}
			return null;
		}

		long weight() {
			return this.weight;
		}

	}

}
