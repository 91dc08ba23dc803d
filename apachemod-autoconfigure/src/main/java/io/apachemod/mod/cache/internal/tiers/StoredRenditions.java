package io.apachemod.mod.cache.internal.tiers;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import io.apachemod.filter.Renditions;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.RemoteStore;
import io.apachemod.mod.cache.internal.store.memory.MemoryStore;
import io.apachemod.request.Request;
import io.apachemod.support.internal.response.SharedRenditions;

/**
 * Lets the coding filter read and add the encoded forms of a stored body. They are kept
 * in memory, whatever the store, and in a {@link RemoteStore} for the other instances.
 */
public final class StoredRenditions extends Renditions implements SharedRenditions {

	private static final long LARGEST_SHARED = 4 * 1024 * 1024;

	private final MemoryStore memory;

	private final List<CircuitBreakerStore> stores;

	private final StoreChanges changes;

	private final Request request;

	private volatile @Nullable CacheEntry entry;

	private volatile boolean foundInMemory;

	private @Nullable Map<String, MemoryStore.Rendition> known;

	private Map<String, Long> lengths = Map.of();

	public StoredRenditions(MemoryStore memory, List<CircuitBreakerStore> stores, StoreChanges changes,
			Request request) {
		this.memory = memory;
		this.stores = stores;
		this.changes = changes;
		this.request = request;
	}

	/**
	 * On a miss, the marker goes ahead of a body that is stored only when it has ended.
	 */
	public StoredRenditions of(CircuitBreakerStore store, CacheEntry entry) {
		this.foundInMemory = store.is(this.memory);
		// They would take room that no user's share accounts for
		this.entry = CacheEntries.responseOf(entry).isForOneUser() ? null : entry;
		return this;
	}

	/**
	 * Gets hold of one of these forms, and gives whether there is any.
	 * @param lengthOnly whether its bytes will not be sent
	 */
	public Mono<Boolean> fetch(CircuitBreakerStore store, List<String> names, boolean lengthOnly) {
		CacheEntry entry = this.entry;
		if (entry == null || names.isEmpty()) {
			return Mono.just(false);
		}
		if (names.stream().anyMatch((name) -> find(name) != null)) {
			return Mono.just(true);
		}
		if (lengthOnly) {
			return store.askRemote((remote) -> remote.renditionLengths(entry)).map((lengths) -> {
				this.lengths = lengths;
				return names.stream().anyMatch(lengths::containsKey);
			}).defaultIfEmpty(false);
		}
		return store.askRemote((remote) -> remote.firstRendition(entry, names)).map((forms) -> {
			// Memory may have no room for it
			Map<String, MemoryStore.Rendition> known = new HashMap<>();
			forms.forEach((name, bytes) -> {
				keep(entry, name, bytes);
				known.put(name, new MemoryStore.Rendition(ByteBuffer.wrap(bytes), new AtomicLong()));
			});
			known.putAll(this.memory.renditions(entry, isInMemory(entry)));
			this.known = known;
			return !forms.isEmpty();
		}).defaultIfEmpty(false);
	}

	private boolean isInMemory(CacheEntry entry) {
		return this.foundInMemory || this.memory.holds(entry);
	}

	@Override
	public @Nullable ByteBuffer get(String name) {
		MemoryStore.Rendition kept = find(name);
		return (kept != null) ? kept.bytes().duplicate() : null;
	}

	private MemoryStore.@Nullable Rendition find(String name) {
		CacheEntry entry = this.entry;
		if (this.known == null && entry != null) {
			this.known = this.memory.renditions(entry, isInMemory(entry));
		}
		return (this.known != null) ? this.known.get(name) : null;
	}

	@Override
	public long lengthOf(String name) {
		MemoryStore.Rendition kept = find(name);
		return (kept != null) ? kept.bytes().remaining() : this.lengths.getOrDefault(name, -1L);
	}

	@Override
	public Mono<Boolean> adopt(String name) {
		CacheEntry entry = this.entry;
		return (entry == null) ? Mono.just(false)
				: Flux.fromIterable(this.stores)
					.concatMap((store) -> store.askRemote((remote) -> remote.firstRendition(entry, List.of(name))))
					.mapNotNull((forms) -> forms.get(name))
					.doOnNext((bytes) -> keep(entry, name, bytes))
					.hasElements();
	}

	@Override
	public void put(String name, byte[] bytes) {
		CacheEntry entry = this.entry;
		if (entry == null) {
			return;
		}
		keep(entry, name, bytes);
		for (CircuitBreakerStore store : this.stores) {
			// An empty form is this instance's note to itself
			if (store.isRemote() && bytes.length > 0 && bytes.length <= LARGEST_SHARED) {
				// The body may still be on its way there
				this.changes.writesTo(entry.key())
					.then(store.offerRemote((remote) -> remote.addRendition(entry, name, bytes)))
					.subscribe();
			}
		}
	}

	/** Keeps a form on this instance alone. */
	public void keep(CacheEntry entry, String name, byte[] bytes) {
		if (bytes.length <= this.memory.largestObject(this.request.config())) {
			this.memory.addRendition(entry, isInMemory(entry), name, bytes);
		}
	}

	@Override
	public long countUse(String name) {
		MemoryStore.Rendition kept = find(name);
		return (kept != null) ? kept.uses().incrementAndGet() : 0;
	}

	@Override
	public long limit() {
		long largest = this.memory.largestObject(this.request.config());
		return this.stores.stream().anyMatch(CircuitBreakerStore::isRemote) ? Math.max(largest, LARGEST_SHARED)
				: largest;
	}

}
