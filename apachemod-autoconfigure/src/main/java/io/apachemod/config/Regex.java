package io.apachemod.config;

import java.util.Map;
import java.util.Objects;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * A regular expression in httpd's dialect, PCRE, that is safe to run on a client's text:
 * its work is bounded, a dot matches a line break, and {@code $} matches only at the very
 * end.
 */
public final class Regex {

	/** How many times one search may look at a character, whatever the text. */
	private static final int BASIC_STEPS = 2_000_000;

	/** On top of that, so that a search in linear time never runs out on a long text. */
	private static final int STEPS_PER_CHARACTER = 32;

	/** About what PCRE takes. Java compiles some expressions in quadratic time. */
	private static final int LONGEST = 32_768;

	private final String source;

	private final Pattern pattern;

	private final RegexRequiredText required;

	private final Map<String, Integer> names;

	private Regex(String source, String java, Map<String, Integer> names, boolean ignoreCase) {
		this.source = source;
		this.names = names;
		this.required = RegexRequiredText.of(java, ignoreCase);
		try {
			this.pattern = Pattern.compile(java,
					Pattern.DOTALL | Pattern.UNIX_LINES | (ignoreCase ? Pattern.CASE_INSENSITIVE : 0));
		}
		catch (PatternSyntaxException ex) {
			throw new IllegalArgumentException(
					"'" + source + "' is no regular expression: " + ex.getDescription() + ".", ex);
		}
	}

	/**
	 * Compiles an expression.
	 * @throws IllegalArgumentException if it is malformed, or longer than 32,768
	 * characters
	 */
	public static Regex of(String pcre, boolean ignoreCase) {
		PcreTranslator translator = new PcreTranslator(bounded(pcre));
		return new Regex(pcre, translator.translate(), translator.names(), ignoreCase);
	}

	/**
	 * Compiles a shell-style pattern, which must match a whole text.
	 * @param path whether a slash is matched only by itself and by {@code **}
	 */
	public static Regex ofWildcards(String glob, boolean path, boolean ignoreCase) {
		return new Regex(glob, WildcardTranslator.translate(bounded(glob), path), Map.of(), ignoreCase);
	}

	private static String bounded(String source) {
		Assert.isTrue(source.length() <= LONGEST,
				"The pattern is longer than " + LONGEST + " characters. Split it over several rules.");
		return source;
	}

	/** Tells whether a text has any shell-style wildcard. */
	public static boolean hasWildcards(String text) {
		return text.contains("*") || text.contains("?") || (text.contains("[") && text.contains("]"));
	}

	/**
	 * Returns the first match, or {@code null}.
	 * @throws IllegalStateException if the search takes too much work, so that a rule
	 * never fails open
	 */
	public @Nullable MatchResult find(String text) {
		return find(text, 0);
	}

	/** Returns the first match from an index on, or {@code null}. */
	public @Nullable MatchResult find(String text, int from) {
		if (from == 0 && !this.required.isIn(text)) {
			return null;
		}
		Matcher matcher = this.pattern.matcher(new Metered(text, text.length() - from));
		try {
			return matcher.find(from) ? matcher : null;
		}
		catch (StackOverflowError ex) {
			throw tooMuchWork();
		}
	}

	/** Tells whether there is a match. */
	public boolean test(String text) {
		return find(text) != null;
	}

	/** Returns the numbers of the named groups. */
	public Map<String, Integer> names() {
		return this.names;
	}

	/**
	 * Returns a group, or an empty string if there is no such group or it took no part.
	 */
	public static String group(@Nullable MatchResult match, int number) {
		return (match != null && number <= match.groupCount()) ? Objects.requireNonNullElse(match.group(number), "")
				: "";
	}

	/**
	 * Fills {@code $0} to {@code $9} into a template, in which a backslash escapes the
	 * next character.
	 */
	public static String substitute(String template, MatchResult match) {
		StringBuilder result = new StringBuilder();
		int i = 0;
		while (i < template.length()) {
			char c = template.charAt(i++);
			char next = (i < template.length()) ? template.charAt(i) : 0;
			if (c == '$' && next >= '0' && next <= '9') {
				result.append(group(match, template.charAt(i++) - '0'));
			}
			else {
				result.append((c == '\\' && next != 0) ? template.charAt(i++) : c);
			}
		}
		return result.toString();
	}

	private IllegalStateException tooMuchWork() {
		return new IllegalStateException(
				"The regular expression '" + this.source + "' takes too much work on this request");
	}

	@Override
	public String toString() {
		return this.source;
	}

	private final class Metered implements CharSequence {

		private final String text;

		private long stepsLeft;

		Metered(String text, long searched) {
			this.stepsLeft = BASIC_STEPS + STEPS_PER_CHARACTER * searched;
			this.text = text;
		}

		@Override
		public char charAt(int index) {
			if (--this.stepsLeft < 0) {
				throw tooMuchWork();
			}
			return this.text.charAt(index);
		}

		@Override
		public int length() {
			return this.text.length();
		}

		@Override
		public CharSequence subSequence(int start, int end) {
			return this.text.substring(start, end);
		}

		@Override
		public String toString() {
			return this.text;
		}

	}

}
