package io.apachemod.mod.cache.internal.key;

import java.util.List;

import io.apachemod.engine.internal.record.UrlPathFuzzer;
import io.apachemod.fuzz.FuzzTarget;
import io.apachemod.fuzz.Stubs;

import static org.assertj.core.api.Assertions.assertThat;

/** A key must stand for the path that the request is answered by. */
final class CacheKeysFuzzer implements FuzzTarget {

	@Override
	public List<String> seeds() {
		return List.of("/a/./b;c=d/../%7e%2f//e/?f=/../%41", "HTTP://Example.org:80/a#b", "https://[::1]/", "../a?b",
				"/a/b/.;c/%2e%2E/d");
	}

	@Override
	public void check(String input) {
		String text = FuzzTarget.headerValue(input);
		String resolved = CacheKeys.resolve(Stubs.request(), UrlShape.WHOLE, text);
		assertThat(resolved == null || resolved.startsWith("http://example.org:80/")).isTrue();
		String key = FuzzTarget.unlessRefused(IllegalArgumentException.class, () -> CacheKeys.normalise(text));
		String path = text.startsWith("/") ? UrlPathFuzzer.decoded(text.split("[?#]", 2)[0]) : null;
		if (path != null) {
			assertThat(UrlPathFuzzer.decoded(key.split("\\?", 2)[0])).isEqualTo(path);
		}
	}

}
