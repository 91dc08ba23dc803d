package io.apachemod.config;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

class WildcardTranslatorTests {

	@ParameterizedTest
	@CsvSource({ "*, /a/b.txt", "/**, /a/b/c.txt" })
	void runOfWildcardsCostsNoMoreThanOne(String wildcard, String path) {
		Regex regex = Regex.ofWildcards("/a" + wildcard.repeat(4001) + "/*.txt", true, false);
		assertThat(regex.test(path)).isTrue();
		assertThat(regex.test(path + "/more")).isFalse();
	}

}
