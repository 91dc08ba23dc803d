package io.apachemod.config;

import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

/**
 * Writes what PCRE spells otherwise in Java's way. Named groups become numbered ones, as
 * Java allows no underscore in a name. A token that is never closed takes all the rest,
 * for Java to refuse, so that no text is searched twice.
 */
final class PcreTranslator {

	private static final Pattern NAMED_GROUP = Pattern.compile("\\(\\?(?:P?<(\\w+)>|'(\\w+)')");

	private static final Pattern REFERENCE = Pattern
		.compile("\\(\\?P=(\\w+)\\)|\\\\k[<{'](\\w+)[>}']|\\\\g\\{(\\w+)}|\\\\g(\\d+)");

	private static final Pattern COMMENT = Pattern.compile("\\(\\?#[^)]*\\)?");

	private static final Pattern OPTIONS = Pattern.compile("\\(\\?([a-zA-Z]*)(?:-[a-zA-Z]*)?[:)]");

	private static final Pattern QUOTED = Pattern.compile("\\\\Q.*?(?:\\\\E|\\z)|\\\\[pPx]\\{[^}]*}?", Pattern.DOTALL);

	private static final Pattern QUANTIFIER = Pattern.compile("\\{\\d+(?:,\\d*)?}");

	private static final Pattern HIGH_BYTES = Pattern.compile("(?:\\\\x[89a-fA-F]\\p{XDigit}){2,}");

	private static final Pattern POSIX_CLASS = Pattern.compile("\\[:(\\^?)(\\w+):]");

	private static final Pattern WORD_EDGE = Pattern.compile("\\\\[bB]");

	private final String source;

	private final StringBuilder java = new StringBuilder();

	private final Map<String, Integer> names = new LinkedHashMap<>();

	private int position;

	private int groups;

	private boolean multiline;

	PcreTranslator(String source) {
		this.source = source;
	}

	Map<String, Integer> names() {
		return Collections.unmodifiableMap(this.names);
	}

	String translate() {
		while (this.position < this.source.length()) {
			if (!(take(QUOTED, MatchResult::group) || take(QUANTIFIER, MatchResult::group)
					|| take(COMMENT, (comment) -> comment.group().endsWith(")") ? "" : comment.group())
					|| take(NAMED_GROUP, this::namedGroup) || take(REFERENCE, this::reference)
					|| take(OPTIONS, this::options) || take(HIGH_BYTES, PcreTranslator::utf8)
					|| take(WORD_EDGE, PcreTranslator::wordEdge))) {
				takeCharacter();
			}
		}
		return this.java.toString();
	}

	private void takeCharacter() {
		char c = this.source.charAt(this.position++);
		switch (c) {
			case '\\' -> takeEscape();
			case '[' -> takeClass();
			case '$' -> this.java.append(this.multiline ? "$" : "\\z");
			case '{' -> this.java.append("\\{");
			default -> {
				this.groups += (c == '(' && !this.source.startsWith("?", this.position)) ? 1 : 0;
				this.java.append(c);
			}
		}
	}

	private void takeEscape() {
		this.java.append('\\');
		if (this.position < this.source.length()) {
			char c = this.source.charAt(this.position++);
			// Java wants a digit after the zero of an octal escape
			this.java.append((c == '0') ? "00" : String.valueOf(c));
		}
	}

	private void takeClass() {
		this.java.append('[');
		if (this.source.startsWith("^", this.position)) {
			this.java.append(this.source.charAt(this.position++));
		}
		int first = this.position;
		while (this.position < this.source.length()) {
			if (take(POSIX_CLASS, PcreTranslator::posixClass) || take(QUOTED, MatchResult::group)) {
				continue;
			}
			char c = this.source.charAt(this.position++);
			if (c == ']' && this.position - 1 > first) {
				this.java.append(c);
				return;
			}
			if (c == '\\') {
				takeEscape();
			}
			else {
				this.java.append((c == '[' || c == ']' || c == '&') ? "\\" + c : String.valueOf(c));
			}
		}
	}

	private boolean take(Pattern token, Function<MatchResult, String> translation) {
		Matcher matcher = token.matcher(this.source).region(this.position, this.source.length());
		if (!matcher.lookingAt()) {
			return false;
		}
		this.java.append(translation.apply(matcher));
		this.position = matcher.end();
		return true;
	}

	private String namedGroup(MatchResult group) {
		this.names.put(firstGroup(group), ++this.groups);
		return "(";
	}

	private String reference(MatchResult reference) {
		String name = firstGroup(reference);
		Assert.isTrue(name.matches("\\d+") || this.names.containsKey(name),
				() -> "'" + this.source + "' has no group '" + name + "'.");
		return "(?:\\" + (this.names.containsKey(name) ? this.names.get(name) : name) + ")";
	}

	private String options(MatchResult options) {
		Assert.isTrue(!options.group(1).contains("U"),
				() -> "'" + this.source + "' uses (?U). Put a ? after each quantifier instead.");
		this.multiline |= options.group(1).contains("m");
		return options.group();
	}

	/**
	 * httpd matches bytes, so its users spell letters such as é as the bytes of their
	 * UTF-8.
	 */
	private static String utf8(MatchResult escapes) {
		String text = new String(HexFormat.of().parseHex(escapes.group().replace("\\x", "")), StandardCharsets.UTF_8);
		return text.contains("\uFFFD") ? escapes.group() : text;
	}

	/** Before Java 19, its own counts letters beyond ASCII as part of a word. */
	private static String wordEdge(MatchResult edge) {
		return edge.group().equals("\\b") ? "(?:(?<=\\w)(?!\\w)|(?<!\\w)(?=\\w))"
				: "(?:(?<=\\w)(?=\\w)|(?<!\\w)(?!\\w))";
	}

	private static String posixClass(MatchResult posix) {
		String name = switch (posix.group(2)) {
			case "word" -> "w";
			case "ascii" -> "p{ASCII}";
			case "xdigit" -> "p{XDigit}";
			default -> "p{" + StringUtils.capitalize(posix.group(2)) + "}";
		};
		return "\\" + (posix.group(1).isEmpty() ? name : StringUtils.capitalize(name));
	}

	private static String firstGroup(MatchResult match) {
		return IntStream.rangeClosed(1, match.groupCount())
			.mapToObj(match::group)
			.filter(Objects::nonNull)
			.findFirst()
			.orElseThrow();
	}

}
