package io.apachemod.mod.cache;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

class CacheKeysTests {

	@ParameterizedTest
	@CsvSource({ "/a/;x/../b, /b", "/a/.;x/../b, /b", "/a/c/..;x/../b, /b", "/a/b/%2e%2E;x, /a/",
			"/a;x/./b;y?c/.., /a;x/b;y?c/..", "/a/./;x, /a/;x", "http://a, http://a:80/" })
	void parametersHideNoDotSegmentFromTheKey(String url, String key) {
		assertThat(CacheKeys.normalise(url)).isEqualTo(key);
	}

}
