package io.apachemod.mod.cache.internal.format;

import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.mod.cache.internal.key.VariantKey;
import io.apachemod.mod.cache.internal.rules.CacheControlDirectives;
import io.apachemod.mod.cache.internal.rules.Freshness;
import io.apachemod.mod.cache.internal.rules.StoredHeaders;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.request.Table;

/** The bytes of a cache entry, as docs/cache-formats.md describes them. */
public final class EntryFormat {

	private static final int MAGIC = 0x414d4345;

	private static final int VERSION = 1;

	private EntryFormat() {
	}

	public static byte[] write(String key, String bodyId, long length, StoredResponse response) {
		VariantKey variantKey = response.variantKey();
		Freshness freshness = response.freshness();
		RecordFormat.Output out = new RecordFormat.Output(MAGIC, VERSION);
		out.text(key).text(bodyId).number(length).number(response.status());
		out.list(response.headers().lines(), (line) -> out.text(line.getKey()).text(line.getValue()));
		out.list(response.headers().shared(), out::text);
		out.map(variantKey.varying()).text(variantKey.accept()).text(variantKey.mediaType()).text(variantKey.mapping());
		out.number(freshness.received().toEpochMilli()).number(freshness.born().toEpochMilli());
		out.number(freshness.lifetime().toMillis()).flag(freshness.heuristic());
		out.map(response.directives().values()).list(response.tags(), out::text);
		return out.flag(response.anonymous()).text(Objects.toString(response.route(), "")).finish();
	}

	public static <T> @Nullable T read(byte[] bytes, Factory<T> factory) {
		return RecordFormat.read(bytes, MAGIC, VERSION, (in) -> {
			String key = in.text();
			String bodyId = in.text();
			long length = in.number();
			int status = (int) in.number();
			Assert.isTrue(bodyId.matches("[0-9a-f]{32}") && length >= 0 && status >= 200 && status <= 599, "No entry");
			Table table = new Table();
			in.list(() -> Map.entry(in.text(), in.text())).forEach((line) -> table.add(line.getKey(), line.getValue()));
			StoredHeaders headers = new StoredHeaders(table, in.list(in::text));
			VariantKey variantKey = new VariantKey(in.map(), in.text(), in.text(), in.text());
			Freshness freshness = new Freshness(Instant.ofEpochMilli(in.number()), Instant.ofEpochMilli(in.number()),
					Duration.ofMillis(in.number()), in.flag());
			CacheControlDirectives directives = new CacheControlDirectives(in.map());
			Set<String> tags = Set.copyOf(in.list(in::text));
			boolean anonymous = in.flag();
			String route = in.text();
			return factory.create(key, bodyId, length, new StoredResponse(status, headers, variantKey, freshness,
					directives, tags, anonymous, route.isEmpty() ? null : route));
		});
	}

	/**
	 * Makes an entry of its fields.
	 *
	 * @param <T> the type of the entry
	 */
	public interface Factory<T> {

		T create(String key, String bodyId, long length, StoredResponse response);

	}

}
