package io.apachemod.mod.cache;

import java.nio.ByteBuffer;

import org.jspecify.annotations.Nullable;

import io.apachemod.filter.Renditions;

/** Lets the coding filter read and add the encoded forms of a stored response. */
final class StoredRenditions extends Renditions {

	private final MemoryStore store;

	private final String key;

	private final long limit;

	private @Nullable StoredResponse response;

	StoredRenditions(MemoryStore store, String key, long limit, @Nullable StoredResponse response) {
		this.store = store;
		this.key = key;
		this.limit = limit;
		this.response = response;
	}

	/**
	 * On a miss, the marker goes ahead of a body that is stored only when it has ended.
	 */
	void attach(StoredResponse response) {
		this.response = response;
	}

	@Override
	public @Nullable ByteBuffer get(String name) {
		ByteBuffer kept = (this.response != null) ? this.response.renditions().get(name) : null;
		return (kept != null) ? kept.duplicate() : null;
	}

	@Override
	public void put(String name, byte[] bytes) {
		if (this.response != null) {
			this.store.addRendition(this.key, this.response, name, bytes);
		}
	}

	@Override
	public long limit() {
		return this.limit;
	}

}
