package io.apachemod.config;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

class PcreTranslatorTests {

	/** A search from each of them would take minutes. */
	@ParameterizedTest
	@ValueSource(strings = { "(?#", "\\p{", "\\x{", "[\\P{" })
	void tokenThatIsNeverClosedIsReadOnceAndRefused(String open) {
		String pattern = open.repeat(300_000);
		assertThat(new PcreTranslator(pattern).translate()).isEqualTo(pattern);
		assertThatIllegalArgumentException().isThrownBy(() -> Regex.of("a" + open + "b", false))
			.withMessageContaining("is no regular expression");
	}

}
