package io.apachemod.request;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

class TableTests {

	@Test
	void namesKeepTheirFirstSpellingAndOrderAndIgnoreCase() {
		Table table = new Table();
		table.add("Beta", "1");
		table.set("alpha", "2");
		table.add("BETA", "3");
		table.set("gamma", "4");
		table.unset("ALPHA");
		assertThat(table.headerNames()).containsExactly("Beta", "gamma");
		assertThat(table.get("beta")).containsExactly("1", "3");
		assertThat(table.containsHeader("alpha")).isFalse();
		table.clear();
		assertThat(table.isEmpty()).isTrue();
	}

	@ParameterizedTest
	@ValueSource(strings = { "a=\"b", "a=\"b\\\"", "a=\"\\\"\\\"\\", "a=\"b,\\\",c\"", "a=\"b\\\\\"" })
	void noQuoteHidesTheNextElement(String first) {
		Table headers = new Table();
		headers.add("Cache-Control", first + ", no-store");
		assertThat(headers.elements("Cache-Control")).containsExactly(first, "no-store");
	}

}
