package io.apachemod.config;

import java.util.List;
import java.util.regex.MatchResult;

import io.apachemod.fuzz.FuzzTarget;

import static org.assertj.core.api.Assertions.assertThat;

/** The first line is a pattern, and the rest a text to search. */
final class RegexFuzzer implements FuzzTarget {

	@Override
	public List<String> seeds() {
		return List.of("^/(?<a_b>[[:alpha:]]+)(?P=a_b)\\.txt$\n/xx.txt",
				"(?i)\\Qa.\\E(?#c)\\xc3\\xa9{1,2}[^]&a-c]\\0\\g{1}\nA.", "(a|b)*+(?<!c)\\p{L}(a+)+$\nabaaa!",
				"/**/[!a-c]?*.t\\xt\n/a/dd.txt");
	}

	@Override
	public void check(String input) {
		String[] parts = FuzzTarget.utf8(input).split("\n", 2);
		String text = parts[parts.length - 1];
		Regex regex = FuzzTarget.unlessRefused(IllegalArgumentException.class, () -> Regex.of(parts[0], false));
		// The bound is on reading the text; the work for each read grows with the pattern
		search((parts[0].length() <= 100) ? regex : null, text);
		search(FuzzTarget.unlessRefused(IllegalArgumentException.class, () -> Regex.ofWildcards(parts[0], true, false)),
				text);
	}

	private static void search(Regex regex, String text) {
		MatchResult match = (regex != null)
				? FuzzTarget.unlessRefused(IllegalStateException.class, () -> regex.find(text)) : null;
		if (match != null) {
			regex.names().values().forEach((number) -> assertThat(text).contains(Regex.group(match, number)));
			assertThat(Regex.substitute("$0", match)).isEqualTo(text.substring(match.start(), match.end()));
		}
	}

	@Override
	public boolean isFromClient() {
		return false;
	}

}
