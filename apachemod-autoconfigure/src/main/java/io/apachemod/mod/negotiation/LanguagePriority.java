package io.apachemod.mod.negotiation;

import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.IntStream;

import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;

/**
 * The server's own order of languages.
 *
 * @param prefers whether it settles ties
 * @param fallsBack whether it stands in where the client accepts no language on offer
 */
record LanguagePriority(List<String> languages, boolean prefers, boolean fallsBack) {

	static final int UNRANKED = Integer.MAX_VALUE;

	static final Setting<List<List<String>>> LANGUAGES = Setting
		.wordRules("language-priority", LanguagePriority::parseLanguages)
		.directive("LanguagePriority")
		.override(OverrideClass.FILE_INFO)
		.merging((outer, inner) -> inner)
		.help("Languages in the server's order, for where the client's wishes do not decide.");

	static final Setting<List<List<Force>>> FORCE = Setting
		.wordRules("force-language-priority", LanguagePriority::parseForce)
		.directive("ForceLanguagePriority")
		.override(OverrideClass.FILE_INFO)
		.merging((outer, inner) -> inner)
		.help("When LanguagePriority counts: Prefer for ties, Fallback in place of a 406, both, or None. The default is Prefer.");

	private static final Function<Config, LanguagePriority> OF = LanguagePriority::read;

	static LanguagePriority of(Config config) {
		return config.derive(OF);
	}

	private static LanguagePriority read(Config config) {
		List<Force> force = config.get(FORCE).stream().flatMap(List::stream).toList();
		return new LanguagePriority(config.get(LANGUAGES).stream().flatMap(List::stream).toList(),
				force.isEmpty() || force.contains(Force.PREFER), force.contains(Force.FALLBACK));
	}

	private static List<String> parseLanguages(Directive line) {
		for (String tag : line.expect(1, "language...").arguments()) {
			// YAML reads a bare no, for Norwegian, as a boolean
			Assert.isTrue(!tag.equals("false"), "'false' is no language. In YAML, put quotes around 'no'.");
			Assert.isTrue(tag.matches("\\w[\\w-]*"),
					() -> "'" + tag + "' is no language. Write tags such as en or pt-BR, with spaces between them.");
		}
		return line.arguments().stream().map((tag) -> tag.toLowerCase(Locale.ROOT)).toList();
	}

	private static List<Force> parseForce(Directive line) {
		List<Force> words = IntStream.range(0, line.expect(1, 2, "None | Prefer | Fallback | Prefer Fallback").size())
			.mapToObj((index) -> line.choice(index, Force.class))
			.toList();
		Assert.isTrue(words.size() == 1 || !words.contains(Force.NONE), "Write None alone, or leave it out.");
		return words;
	}

	/** Returns the earliest place of any of the tags, or {@link #UNRANKED}. */
	int rank(List<String> tags) {
		return IntStream.range(0, this.languages.size())
			.filter((index) -> tags.stream().anyMatch((tag) -> AcceptHeaders.covers(this.languages.get(index), tag)))
			.findFirst()
			.orElse(UNRANKED);
	}

	enum Force {

		NONE, PREFER, FALLBACK

	}

}
