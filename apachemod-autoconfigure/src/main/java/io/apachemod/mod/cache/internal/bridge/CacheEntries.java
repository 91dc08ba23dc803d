package io.apachemod.mod.cache.internal.bridge;

import java.util.Objects;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.format.EntryFormat;
import io.apachemod.mod.cache.internal.rules.StoredResponse;

/** Creates a {@link CacheEntry}, and reads the response in it, which users do not see. */
public final class CacheEntries {

	private static volatile EntryFormat.@Nullable Factory<CacheEntry> constructor;

	private static volatile @Nullable Function<CacheEntry, StoredResponse> response;

	private CacheEntries() {
	}

	/** Is called by {@link CacheEntry} as its class is initialised. */
	public static void install(EntryFormat.Factory<CacheEntry> constructor,
			Function<CacheEntry, StoredResponse> response) {
		CacheEntries.response = response;
		CacheEntries.constructor = constructor;
	}

	public static CacheEntry create(String key, String bodyId, long length, StoredResponse response) {
		if (constructor == null) {
			// Any call initialises the class, and this one needs no reflection
			CacheEntry.fromBytes(new byte[0]);
		}
		return Objects.requireNonNull(constructor).create(key, bodyId, length, response);
	}

	public static StoredResponse responseOf(CacheEntry entry) {
		return Objects.requireNonNull(response).apply(entry);
	}

	/** Returns an entry for the same body. */
	public static CacheEntry withResponse(CacheEntry entry, StoredResponse response) {
		return create(entry.key(), entry.bodyId(), entry.length(), response);
	}

}
