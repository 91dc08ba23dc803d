package io.apachemod.mod.cache;

import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.format.EntryFormat;
import io.apachemod.mod.cache.internal.rules.CacheControlDirectives;
import io.apachemod.mod.cache.internal.rules.Freshness;
import io.apachemod.mod.cache.internal.rules.StoredResponse;

/**
 * All that the cache keeps of one response, but for the body. It never changes.
 */
public final class CacheEntry {

	/**
	 * How long a stale entry is still good for revalidating, and for standing in on an
	 * error.
	 */
	private static final Duration GRACE = Duration.ofDays(1);

	static {
		CacheEntries.install(CacheEntry::new, (entry) -> entry.response);
	}

	private final String key;

	private final String bodyId;

	private final long length;

	private final StoredResponse response;

	private CacheEntry(String key, String bodyId, long length, StoredResponse response) {
		this.key = key;
		this.bodyId = bodyId;
		this.length = length;
		this.response = response;
	}

	/**
	 * Reads what {@link #toBytes()} wrote, or returns {@code null} if it is damaged or of
	 * a later format.
	 */
	public static @Nullable CacheEntry fromBytes(byte[] bytes) {
		return EntryFormat.read(bytes, CacheEntry::new);
	}

	/** Writes this entry, with a format version and a checksum. */
	public byte[] toBytes() {
		return EntryFormat.write(this.key, this.bodyId, this.length, this.response);
	}

	/** Returns the URL in its normal form. */
	public String key() {
		return this.key;
	}

	/**
	 * Returns what tells this entry from the others of its key, as hexadecimal digits.
	 */
	public String variant() {
		return this.response.variantKey().variant();
	}

	/** Returns hexadecimal digits that no other body ever has. */
	public String bodyId() {
		return this.bodyId;
	}

	/** Returns the size of the body. */
	public long length() {
		return this.length;
	}

	/** Returns the tags that it can be purged by. */
	public Set<String> tags() {
		return this.response.tags();
	}

	/** Returns the time after which it is not worth keeping. */
	public Instant keepUntil() {
		Freshness freshness = this.response.freshness();
		CacheControlDirectives directives = this.response.directives();
		Duration grace = Stream
			.of(GRACE, directives.duration("stale-while-revalidate"), directives.duration("stale-if-error"))
			.filter(Objects::nonNull)
			.max(Comparator.naturalOrder())
			.orElseThrow();
		return Collections.max(List.of(freshness.received(), freshness.born().plus(freshness.lifetime()))).plus(grace);
	}

	/**
	 * Returns an entry for the same body that is stale from a time on, or this one if it
	 * is stale by then.
	 */
	public CacheEntry staleFrom(Instant time) {
		return this.response.isFresh(time)
				? new CacheEntry(this.key, this.bodyId, this.length, this.response.purgedAt(time)) : this;
	}

	@Override
	public String toString() {
		return this.key + " (" + variant() + ")";
	}

}
