package io.apachemod.mod.cache.internal.key;

import java.util.List;
import java.util.Locale;

import io.apachemod.config.Config;
import io.apachemod.mod.cache.internal.CacheSettings;

/** What the settings say about keys. */
public record KeyPolicy(UrlShape shape, List<String> headers, List<String> cookies) {

	public static KeyPolicy of(Config config) {
		UrlShape shape = UrlShape.of(config);
		return new KeyPolicy(shape.isWhole() ? UrlShape.WHOLE : shape,
				CacheSettings.names(config.get(KeySettings.HEADERS).stream())
					.stream()
					.map((name) -> name.toLowerCase(Locale.ROOT))
					.distinct()
					.sorted()
					.toList(),
				CacheSettings.names(config.get(KeySettings.COOKIES).stream()).stream().distinct().sorted().toList());
	}

	public boolean hasParts() {
		return !this.headers.isEmpty() || !this.cookies.isEmpty();
	}

}
