package io.apachemod.mod.substitute;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Regex;
import io.apachemod.config.Setting;

/**
 * One Substitute line. It works on bytes, each as one character, so that text in any
 * charset passes unharmed.
 *
 * @param literal whether the replacement has no back-references
 */
record Substitution(Regex pattern, String replacement, boolean literal) {

	static final Setting<List<Substitution>> RULES = Setting.rules("substitute.rule", Substitution::parse)
		.directive("Substitute")
		.override(OverrideClass.FILE_INFO)
		.help("Replacements for the filter SUBSTITUTE, each 's/pattern/replacement/' and then i to ignore case or n for plain text.");

	static final Setting<Boolean> INHERIT_BEFORE = Setting.flag("substitute.inherit-before", false)
		.directive("SubstituteInheritBefore")
		.override(OverrideClass.FILE_INFO)
		.help("Whether the replacements of outer scopes run before those of inner ones.");

	private static final Pattern ESCAPE = Pattern.compile("\\\\(?:x([89a-fA-F]\\p{XDigit})|.)");

	private static final Function<Config, List<Substitution>> IN_ORDER = Substitution::inOrder;

	static List<Substitution> of(Config config) {
		return config.derive(IN_ORDER);
	}

	private static List<Substitution> inOrder(Config config) {
		List<Substitution> rules = new ArrayList<>();
		boolean before = false;
		for (Config.Layer layer : config.layers()) {
			before = Objects.requireNonNullElse(layer.own(INHERIT_BEFORE), before);
			List<Substitution> own = layer.own(RULES);
			if (own != null && own.isEmpty()) {
				rules.clear();
			}
			rules.addAll(before ? rules.size() : 0, Objects.requireNonNullElse(own, List.of()));
		}
		return rules;
	}

	private static Substitution parse(Directive line) {
		// In a list of YAML, the item is the one argument with or without quotes
		String text = (line.size() > 1 && line.context().isProperty()) ? line.raw()
				: line.expect(1, 1, "\"s/pattern/replacement/[infq]\"").get(0);
		String[] parts = (text.length() > 2) ? text.substring(2).split(Pattern.quote(text.substring(1, 2)), -1)
				: new String[0];
		// As in httpd, the last delimiter may be left out
		String flags = (parts.length == 3) ? parts[2].toLowerCase(Locale.ROOT) : "";
		Assert.isTrue(
				text.matches("(?is)s.*") && (parts.length == 2 || parts.length == 3) && !parts[0].isEmpty()
						&& flags.matches("[infq]*"),
				"Write it as s/pattern/replacement/[infq]. In place of the slash, take any character that neither part has.");
		boolean literal = flags.contains("n");
		// A dot does not match the end of the line
		return new Substitution(
				Regex.of(literal ? Pattern.quote(asBytes(parts[0])) : "(?-s)" + withBytesForEscapes(asBytes(parts[0])),
						flags.contains("i")),
				asBytes(parts[1]), literal);
	}

	/** {@link Regex} would join such escapes to the letter whose UTF-8 they are. */
	private static String withBytesForEscapes(String pattern) {
		return ESCAPE.matcher(pattern)
			.replaceAll((escape) -> (escape.group(1) != null)
					? Character.toString(Integer.parseInt(escape.group(1), 16)) : "$0");
	}

	private static String asBytes(String text) {
		return new String(text.getBytes(StandardCharsets.UTF_8), StandardCharsets.ISO_8859_1);
	}

	/**
	 * Replaces every match in a line.
	 * @param limit is told each length that the line grows to
	 */
	String apply(String line, IntConsumer limit) {
		MatchResult match = this.pattern.find(line);
		if (match == null) {
			return line;
		}
		StringBuilder result = new StringBuilder();
		int copied = 0;
		while (match != null) {
			result.append(line, copied, match.start())
				.append(this.literal ? this.replacement : Regex.substitute(this.replacement, match));
			limit.accept(result.length());
			copied = match.end();
			int from = (match.end() > match.start()) ? copied : copied + 1;
			match = (from < line.length()) ? this.pattern.find(line, from) : null;
		}
		return result.append(line, copied, line.length()).toString();
	}

}
