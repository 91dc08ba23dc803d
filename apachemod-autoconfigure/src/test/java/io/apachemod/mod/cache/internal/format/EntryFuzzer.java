package io.apachemod.mod.cache.internal.format;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.zip.CRC32C;

import io.apachemod.fuzz.FuzzTarget;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.key.VariantKey;
import io.apachemod.mod.cache.internal.rules.CacheControlDirectives;
import io.apachemod.mod.cache.internal.rules.Freshness;
import io.apachemod.mod.cache.internal.rules.StoredHeaders;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.request.Table;

import static org.assertj.core.api.Assertions.assertThat;

/** The input is a stored entry without its checksum, which no fuzzer would guess. */
final class EntryFuzzer implements FuzzTarget {

	@Override
	public List<String> seeds() {
		Table headers = new Table();
		Map.of("ETag", "\"a\"", "Last-Modified", "Sun, 06 Nov 1994 08:49:37 GMT", "Vary", "a").forEach(headers::add);
		byte[] bytes = CacheEntries
			.create("http://a:80/", "0".repeat(32), 5,
					new StoredResponse(200, new StoredHeaders(headers, List.of("Vary")),
							new VariantKey(Map.of("a", "=b"), "*/*", "text/html", "/"),
							new Freshness(Instant.EPOCH, Instant.EPOCH, Duration.ofMinutes(1), false),
							new CacheControlDirectives(Map.of("stale-if-error", "5")), Set.of("tag"), true, "/"))
			.toBytes();
		return List.of(FuzzTarget.input(Arrays.copyOf(bytes, bytes.length - Integer.BYTES)));
	}

	@Override
	public void check(String input) {
		CRC32C checksum = new CRC32C();
		checksum.update(FuzzTarget.bytes(input));
		byte[] bytes = ByteBuffer.allocate(input.length() + Integer.BYTES)
			.put(FuzzTarget.bytes(input))
			.putInt((int) checksum.getValue())
			.array();
		CacheEntry entry = CacheEntry.fromBytes(bytes);
		if (entry != null) {
			assertThat(describe(CacheEntry.fromBytes(entry.toBytes()))).isEqualTo(describe(entry));
			bytes[Math.floorMod(input.hashCode(), bytes.length)] ^= 1;
			assertThat(CacheEntry.fromBytes(bytes)).isNull();
		}
	}

	private static List<?> describe(CacheEntry entry) {
		StoredResponse response = CacheEntries.responseOf(entry);
		return Arrays.asList(entry.key(), entry.bodyId(), entry.length(), entry.variant(), entry.keepUntil(),
				entry.tags(), response.status(), response.headers().lines(), response.headers().shared(),
				response.variantKey(), response.freshness(), response.freshness().isFresh(Instant.EPOCH),
				response.directives(), response.anonymous(), response.route(), response.weight());
	}

}
