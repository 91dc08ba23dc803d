package io.apachemod.request;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

class TableTests {

	@ParameterizedTest
	@ValueSource(strings = { "a=\"b", "a=\"b\\\"", "a=\"\\\"\\\"\\", "a=\"b,\\\",c\"", "a=\"b\\\\\"" })
	void noQuoteHidesTheNextElement(String first) {
		Table headers = new Table();
		headers.add("Cache-Control", first + ", no-store");
		assertThat(headers.elements("Cache-Control")).containsExactly(first, "no-store");
	}

}
