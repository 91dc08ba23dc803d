package io.apachemod.mod.cache.internal.rules;

import java.util.HashMap;
import java.util.Map;

import io.apachemod.mod.cache.internal.key.UrlShape;

/** Keeps with a response the shape that its URL was given, for purges to go by. */
public final class StoredShape {

	/** Stands among the directives, where the format has room for it. */
	private static final String NAME = ":shape";

	private StoredShape() {
	}

	public static CacheControlDirectives addTo(CacheControlDirectives directives, UrlShape shape) {
		Map<String, String> values = new HashMap<>(directives.values());
		values.compute(NAME, (name, sent) -> shape.isWhole() ? null : shape.toText());
		return new CacheControlDirectives(values);
	}

	public static UrlShape of(StoredResponse response) {
		return UrlShape.fromText(response.directives().values().get(NAME));
	}

}
