package io.apachemod.config;

import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Collectors;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class RegexRequiredTextTests {

	private static final List<String> PIECES = List.of("a", "b", "ab", "A", "/", "\\.", ".", "?", "*", "+", "{0}",
			"{1,2}", "|", "(", ")", "(?:", "(?!", "(?<=a)", "(?i)", "[ab]", "[^a]", "[]a]", "[(]", "[a[b]]", "\\(",
			"\\|", "\\d", "\\x61", "\\Qa|\\E", "^", "$", "\\1", "-", "1");

	@Test
	void findsTheLongestTextOutsideGroups() {
		assertThat(RegexRequiredText.of("^/old/pages?/(x|y)\\.php\\z", false).text()).isEqualTo("/old/page");
		assertThat(RegexRequiredText.of("one|other", false).text()).isEmpty();
	}

	@Test
	void isInEveryTextThatMatches() {
		Random random = new Random(8);
		int ruledOut = 0;
		for (int round = 0; round < 30_000; round++) {
			String source = random.ints(1 + random.nextInt(6), 0, PIECES.size())
				.mapToObj(PIECES::get)
				.collect(Collectors.joining());
			boolean ignoreCase = random.nextBoolean();
			Pattern pattern;
			try {
				pattern = Pattern.compile(source, ignoreCase ? Pattern.CASE_INSENSITIVE : 0);
			}
			catch (PatternSyntaxException malformed) {
				continue;
			}
			RegexRequiredText required = RegexRequiredText.of(source, ignoreCase);
			for (int i = 0; i < 20; i++) {
				String subject = random.ints(random.nextInt(6), 0, 11)
					.mapToObj((index) -> "aabbA/.1(|-".substring(index, index + 1))
					.collect(Collectors.joining());
				if (!required.isIn(subject)) {
					ruledOut++;
					assertThat(pattern.matcher(subject).find()).as("%s in %s", source, subject).isFalse();
				}
			}
		}
		assertThat(ruledOut).isGreaterThan(10_000);
	}

}
