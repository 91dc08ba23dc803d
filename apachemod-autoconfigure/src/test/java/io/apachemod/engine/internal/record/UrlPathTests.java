package io.apachemod.engine.internal.record;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

class UrlPathTests {

	@ParameterizedTest
	@CsvSource({ "/a/b.txt/, /a/b.txt", "/a%2Fb.txt/, /a/b.txt", "/a.b/c/,", "/a.b%2Fc/, /a.b/c/", "/%2F, /" })
	void resourceHasNoSlashAfterAFilesName(String path, String resource) {
		assertThat(UrlPath.parse(path).asResource()).isEqualTo(resource);
	}

	@Test
	@Timeout(5)
	void timeIsLinearInTheDotsOfAPath() {
		assertThat(UrlPath.parse("/" + ".".repeat(200_000) + "/a/").asResource()).isNull();
	}

}
