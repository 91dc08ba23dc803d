package io.apachemod.mod.cache.internal.key;

import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.apachemod.engine.internal.record.UrlPathFuzzer;

import static org.assertj.core.api.Assertions.assertThat;

class CacheKeysTests {

	@ParameterizedTest
	@CsvSource({ "/a/;x/../b, /b", "/a/.;x/../b, /b", "/a/c/..;x/../b, /b", "/a/b/%2e%2E;x, /a/",
			"/a;x/./b;y?c/.., /a;x/b;y?c/..", "/a/./;x, /a/;x", "http://a, http://a:80/" })
	void parametersHideNoDotSegmentFromTheKey(String url, String key) {
		assertThat(CacheKeys.normalise(url)).isEqualTo(key);
	}

	/** The cache and the engine each read dot segments, and must read them alike. */
	@Test
	void keyHasThePathThatTheEngineServes() {
		List<String> pieces = List.of("/", "/", "/", "/", ".", "..", "%2e", "%2E", ";", ";x", "a", "b", "%61", "%2f",
				"%3B", "%252e");
		Random random = new Random(1);
		int served = 0;
		for (int i = 0; i < 20_000; i++) {
			String path = random.ints(random.nextInt(14), 0, pieces.size())
				.mapToObj(pieces::get)
				.collect(Collectors.joining("", "/", ""));
			String decoded = UrlPathFuzzer.decoded(path);
			if (decoded != null) {
				served++;
				// A key keeps parameters
				String names = CacheKeys.normalise(path).replaceAll(";[^/]*", "");
				assertThat(names.replace("%3B", ";").replace("%25", "%")).as(path).isEqualTo(decoded);
			}
		}
		assertThat(served).isGreaterThan(15_000);
	}

}
