package io.apachemod.mod.cache;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.bucket.Bucket;
import io.apachemod.config.Config;
import io.apachemod.pool.Pool;

/**
 * Keeps each resource's bodies, and the codings that have been asked for, within a number
 * of bytes. They are on the heap, so eviction cannot free one in use.
 */
final class MemoryStore implements CacheStore, StoreStatistics.Sized {

	static final String NAME = "mem";

	private static final Found NOTHING = new Found(List.of());

	private final EvictingMap<Slot> shelf;

	private final long size;

	private final WriteBufferLimit filling;

	MemoryStore(Config main, LongAdder evictions) {
		this.size = main.get(StoreSettings.MEMORY_SIZE).toBytes();
		this.shelf = EvictingMap.of(main.get(StoreSettings.REMOVAL_ALGORITHM), this.size,
				main.get(StoreSettings.MAX_OBJECT_COUNT), Slot::weight, evictions);
		this.filling = new WriteBufferLimit(this.size);
	}

	@Override
	public long bytes() {
		return this.shelf.bytes();
	}

	@Override
	public String name() {
		return NAME;
	}

	long largestObject(Config config) {
		return Math.min(config.get(StoreSettings.MAX_OBJECT_SIZE).toBytes(), this.size);
	}

	@Override
	public Mono<Found> find(String key) {
		Slot slot = this.shelf.get(key);
		return Mono.just((slot != null) ? slot.found : NOTHING);
	}

	@Override
	public Mono<Bucket> body(CacheEntry entry, Pool pool) {
		Held held = held(entry.key(), entry);
		return (held != null) ? Mono.just(Bucket.immortal(held.body())) : Mono.empty();
	}

	private @Nullable Held held(String key, CacheEntry entry) {
		Slot slot = this.shelf.get(key);
		return (slot != null) ? slot.holding(entry) : null;
	}

	@Override
	public @Nullable Writer open(Offer offer) {
		Config config = offer.request().config();
		long largest = (offer.length() == Bucket.UNKNOWN_LENGTH && config.isSet(StoreSettings.MAX_STREAMING_BUFFER))
				? Math.min(largestObject(config), config.get(StoreSettings.MAX_STREAMING_BUFFER).toBytes())
				: largestObject(config);
		return BufferingWriter.of(offer, config.get(StoreSettings.MIN_OBJECT_SIZE).toBytes(), largest, this.filling,
				(entry, body) -> {
					this.shelf.change(entry.key(),
							(slot) -> with(slot, new Held(entry, ByteBuffer.wrap(body), Map.of())));
					return Mono.just(true);
				});
	}

	@Override
	public Mono<Void> update(CacheEntry entry) {
		change(entry.key(), entry, (held) -> new Held(entry, held.body(), held.renditions()));
		return Mono.empty();
	}

	private void change(String key, CacheEntry entry, UnaryOperator<Held> change) {
		this.shelf.change(key, (slot) -> {
			Held held = (slot != null) ? slot.holding(entry) : null;
			return (slot == null || held == null) ? slot : with(slot, change.apply(held));
		});
	}

	/**
	 * The oldest variants make room for a new one, as the whole slot would otherwise go.
	 */
	private Slot with(@Nullable Slot old, Held held) {
		List<Held> others = (old != null) ? old.variants.stream()
			.filter((other) -> !other.entry().bodyId().equals(held.entry().bodyId()))
			.toList() : List.of();
		Slot slot = new Slot(held.entry().among(others, held, Held::entry));
		while (slot.weight() > this.size && slot.variants.size() > 1) {
			slot = new Slot(List.copyOf(slot.variants.subList(0, slot.variants.size() - 1)));
		}
		return slot;
	}

	/**
	 * Returns the encoded forms of a body.
	 * @param own whether the body is in this store; the codings of any other have a slot
	 * of their own
	 */
	Map<String, Rendition> renditions(CacheEntry entry, boolean own) {
		Held held = held(own ? entry.key() : entry.bodyId(), entry);
		return (held != null) ? held.renditions() : Map.of();
	}

	void addRendition(CacheEntry entry, boolean own, String name, byte[] bytes) {
		if (!own) {
			this.shelf.change(entry.bodyId(), (slot) -> (slot != null) ? slot
					: new Slot(List.of(new Held(entry, ByteBuffer.allocate(0), Map.of()))));
		}
		change(own ? entry.key() : entry.bodyId(), entry, (held) -> {
			Map<String, Rendition> renditions = new HashMap<>(held.renditions());
			renditions.put(name, new Rendition(ByteBuffer.wrap(bytes), new AtomicLong()));
			Held more = new Held(held.entry(), held.body(), renditions);
			return (more.weight() <= this.size) ? more : held;
		});
	}

	@Override
	public Mono<Void> remove(Purge purge) {
		Consumer<String> remove = (key) -> this.shelf.change(key,
				(slot) -> (slot == null || slot.found.entries().stream().anyMatch(purge::matches)) ? null : slot);
		String key = purge.key();
		if (key != null) {
			remove.accept(key);
			return Mono.empty();
		}
		return StoreThreads.FILES.blocking(() -> {
			this.shelf.keys()
				.stream()
				.filter((other) -> purge.kind() == Purge.Kind.TAG || purge.matchesKey(other))
				.forEach(remove);
			return null;
		});
	}

	record Rendition(ByteBuffer bytes, AtomicLong uses) {
	}

	private record Held(CacheEntry entry, ByteBuffer body, Map<String, Rendition> renditions) {

		long weight() {
			return 2L * this.entry.key().length() + this.entry.response().weight() + this.body.capacity()
					+ this.renditions.values().stream().mapToLong((rendition) -> rendition.bytes().capacity()).sum();
		}

	}

	private static final class Slot {

		private final List<Held> variants;

		private final Found found;

		Slot(List<Held> variants) {
			this.variants = variants;
			this.found = new Found(variants.stream().map(Held::entry).toList());
		}

		@Nullable Held holding(CacheEntry entry) {
			for (Held held : this.variants) {
				if (held.entry().bodyId().equals(entry.bodyId())) {
					return held;
				}
			}
			return null;
		}

		long weight() {
			return this.variants.stream().mapToLong(Held::weight).sum();
		}

	}

}
