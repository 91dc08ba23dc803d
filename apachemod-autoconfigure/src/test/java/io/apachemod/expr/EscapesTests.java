package io.apachemod.expr;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class EscapesTests {

	@Test
	void longRunOfEscapesKeepsItsCharactersWhole() {
		assertThat(Escapes.unescape("%e2%82%ac".repeat(50_000))).isEqualTo("€".repeat(50_000));
	}

}
