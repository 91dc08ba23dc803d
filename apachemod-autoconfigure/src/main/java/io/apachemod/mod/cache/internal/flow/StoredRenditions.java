package io.apachemod.mod.cache.internal.flow;

import java.nio.ByteBuffer;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import io.apachemod.filter.Renditions;
import io.apachemod.mod.cache.internal.store.memory.MemoryStore;
import io.apachemod.request.Request;

/**
 * Lets the coding filter read and add the encoded forms of a stored body. They are kept
 * in memory, whatever the store.
 */
final class StoredRenditions extends Renditions {

	private final MemoryStore memory;

	private final Request request;

	private volatile CacheLookup.@Nullable Match match;

	private @Nullable Map<String, MemoryStore.Rendition> known;

	StoredRenditions(MemoryStore memory, Request request) {
		this.memory = memory;
		this.request = request;
	}

	/**
	 * On a miss, the marker goes ahead of a body that is stored only when it has ended.
	 */
	StoredRenditions of(CacheLookup.Match match) {
		// They would take room that no user's share accounts for
		this.match = match.response().isForOneUser() ? null : match;
		return this;
	}

	@Override
	public @Nullable ByteBuffer get(String name) {
		MemoryStore.Rendition kept = find(name);
		return (kept != null) ? kept.bytes().duplicate() : null;
	}

	private MemoryStore.@Nullable Rendition find(String name) {
		CacheLookup.Match match = this.match;
		if (this.known == null && match != null) {
			this.known = this.memory.renditions(match.entry(), match.store().is(this.memory));
		}
		return (this.known != null) ? this.known.get(name) : null;
	}

	@Override
	public void put(String name, byte[] bytes) {
		CacheLookup.Match match = this.match;
		if (match != null && bytes.length <= limit()) {
			this.memory.addRendition(match.entry(), match.store().is(this.memory), name, bytes);
		}
	}

	@Override
	public long countUse(String name) {
		MemoryStore.Rendition kept = find(name);
		return (kept != null) ? kept.uses().incrementAndGet() : 0;
	}

	@Override
	public long limit() {
		return this.memory.largestObject(this.request.config());
	}

}
