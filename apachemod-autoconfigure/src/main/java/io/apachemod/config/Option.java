package io.apachemod.config;

import java.util.List;
import java.util.Set;
import java.util.function.Function;

import org.springframework.util.Assert;

/**
 * What the {@code Options} directive can turn on.
 */
public enum Option {

	/** Symbolic links are followed. */
	FOLLOW_SYM_LINKS,

	/** Symbolic links are followed where link and target have one owner. */
	SYM_LINKS_IF_OWNER_MATCH,

	/** A directory with no index is listed. */
	INDEXES,

	/** Server-side includes are carried out. */
	INCLUDES,

	/** As {@link #INCLUDES}, but of files only text is included. */
	INCLUDES_NOEXEC,

	/** For a module that runs scripts. */
	EXEC_CGI,

	/** A name that no file has is negotiated among the files that extend it. */
	MULTI_VIEWS;

	/** The declaration of {@code Options}; {@link #in(Config)} reads it. */
	public static final Setting<List<SetChange<Option>>> SETTING = Setting.wordRules("options", Option::parse)
		.directive("Options")
		.override(OverrideClass.OPTIONS)
		.help("What is allowed in a directory, such as FollowSymLinks. With + or - before each, the outer options are changed, not replaced.");

	private static final Function<Config, Set<Option>> EFFECTIVE = Option::effective;

	/** Returns the options that are on. */
	public static Set<Option> in(Config config) {
		return config.derive(EFFECTIVE);
	}

	private static Set<Option> effective(Config config) {
		return SetChange.apply(Set.of(FOLLOW_SYM_LINKS), config.get(SETTING));
	}

	private static SetChange<Option> parse(Directive line) {
		SetChange<Option> change = SetChange.parse(line, Option.class,
				Set.of(FOLLOW_SYM_LINKS, INDEXES, INCLUDES, EXEC_CGI));
		Assert.isTrue(
				!change.replaces() || line.get(0).matches("(?i)All|None")
						|| line.arguments().stream().noneMatch((word) -> word.matches("[+-].*")),
				"Put + or - before every option, or before none.");
		change.added()
			.stream()
			.filter((option) -> option == EXEC_CGI)
			.forEach((option) -> line.context().skip("Options " + option));
		return change;
	}

}
