package io.apachemod.config.internal.files;

import org.junit.jupiter.api.Test;

import io.apachemod.testing.Memos;

import static org.assertj.core.api.Assertions.assertThat;

class HtaccessLimitTests {

	@Test
	void parsedFilesThatAreKept() {
		assertThat(Memos.capacity(new HtaccessFiles(null, null), "files")).isEqualTo(10_000);
	}

}
