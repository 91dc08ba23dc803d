package io.apachemod.mod.cache.internal.store;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;

import io.apachemod.fuzz.Stubs;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.key.VariantKey;
import io.apachemod.mod.cache.internal.rules.CacheControlDirectives;
import io.apachemod.mod.cache.internal.rules.Freshness;
import io.apachemod.mod.cache.internal.rules.StoredHeaders;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.request.Table;
import io.apachemod.testing.TestClock;

import static org.assertj.core.api.Assertions.assertThat;

/** Puts entries into a store with no server, for tests that need many. */
public final class Entries {

	private Entries() {
	}

	public static CacheEntry of(String key, String... tags) {
		Instant now = new TestClock().instant();
		return CacheEntries.create(key, UUID.randomUUID().toString().replace("-", ""), 1,
				new StoredResponse(200, new StoredHeaders(new Table(), List.of()), new VariantKey(Map.of(), "", "", ""),
						new Freshness(now, now, Duration.ofMinutes(1), false), CacheControlDirectives.NONE,
						Set.of(tags), true, null));
	}

	/** Returns an entry for the same body, as a revalidation makes it. */
	public static CacheEntry retagged(CacheEntry entry, String... tags) {
		return CacheEntries.withResponse(entry, CacheEntries.responseOf(of(entry.key(), tags)));
	}

	public static CacheEntry put(CacheStore store, String key, String... tags) {
		CacheEntry entry = of(key, tags);
		CacheStore.Writer writer = store.open(new CacheStore.Offer(Stubs.request(), 1, null, 0));
		writer.write(ByteBuffer.allocate(1));
		assertThat(writer.commit(entry).block()).isTrue();
		return entry;
	}

	public static List<CacheEntry> in(CacheStore store, String key) {
		return store.find(key).block().entries();
	}

}
