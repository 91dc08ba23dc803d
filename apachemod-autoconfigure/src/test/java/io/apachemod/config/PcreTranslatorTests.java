package io.apachemod.config;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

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

	@ParameterizedTest
	@CsvSource({ "\\bcaf\\b, café, true", "\\bcaf\\b, cafe, false", "f\\Bé, café, false", "a\\Bf, café, true",
			"\\\\b, \\b, true", "^\\b, é, false" })
	void wordEndsWhereAsciiDoes(String pattern, String text, boolean matches) {
		assertThat(Regex.of(pattern, false).test(text)).isEqualTo(matches);
	}

	@Test
	void searchInLinearTimeIsNeverTooMuchWork() {
		String line = "word ".repeat(200_000);
		assertThat(Regex.of("\\b(?:one|two|three)\\b", false).test(line + "three")).isTrue();
		assertThatIllegalStateException().isThrownBy(() -> Regex.of(".*[xy]", false).test(line));
	}

}
