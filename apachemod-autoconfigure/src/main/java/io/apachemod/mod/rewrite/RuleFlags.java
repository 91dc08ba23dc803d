package io.apachemod.mod.rewrite;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.LinkedCaseInsensitiveMap;
import org.springframework.util.StringUtils;

import io.apachemod.config.Names;
import io.apachemod.config.Statuses;
import io.apachemod.expr.Escapes;

/** The flags of a RewriteRule, by their short names. */
final class RuleFlags {

	private static final Map<String, String> SHORT = new LinkedCaseInsensitiveMap<>(Locale.ROOT);

	static {
		for (String names : List.of("B", "BCTLS", "BNE", "BNP backrefnoplus", "C chain", "CO cookie", "DPI discardpath",
				"E env", "END", "F forbidden", "G gone", "H handler", "L last", "N next", "NC nocase", "NE noescape",
				"NS nosubreq", "P proxy", "PT passthrough", "QSA qsappend", "QSD qsdiscard", "QSL qslast", "R redirect",
				"S skip", "T type", "UnsafeAllow3F", "UnsafePrefixStat")) {
			String[] spellings = names.split(" ", -1);
			Stream.of(spellings).forEach((spelling) -> SHORT.put(spelling, spellings[0]));
		}
	}

	private final Map<String, String> values = new HashMap<>();

	private final Map<String, List<RewriteTemplate>> templates = new HashMap<>();

	/** The status that the rule answers with, or zero. */
	final int status;

	/** Whether the rule has C, which is asked of every rule that does not match. */
	final boolean chains;

	RuleFlags(@Nullable String text) {
		for (String flag : split(text)) {
			String[] parts = flag.split("=", 2);
			String name = SHORT.get(parts[0]);
			if (name == null) {
				throw new IllegalArgumentException(Names.unknown("flag", parts[0], SHORT.keySet()));
			}
			String value = (parts.length == 2) ? parts[1] : "";
			Assert.isTrue(!name.matches("[SN]") || value.matches("\\d{0,9}"),
					() -> "The flag " + name + " takes a number.");
			Assert.isTrue(!name.equals("H") || !ProxyFlag.isHandler(value),
					"Write the URL as the substitution, with [P].");
			this.values.put(name, value);
			if (name.matches("E|CO|T|H")) {
				this.templates.computeIfAbsent(name, (absent) -> new ArrayList<>()).add(new RewriteTemplate(value));
			}
		}
		this.chains = has("C");
		this.status = has("F") ? 403 : has("G") ? 410 : has("R") ? redirectStatus(value("R")) : 0;
	}

	static List<String> split(@Nullable String text) {
		if (text == null) {
			return List.of();
		}
		Assert.isTrue(text.startsWith("[") && text.endsWith("]"),
				() -> "Write the flags in brackets with no spaces, as in [L,R=301], and not as '" + text + "'.");
		return List.of(StringUtils.tokenizeToStringArray(text.substring(1, text.length() - 1), ","));
	}

	private static int redirectStatus(String text) {
		return text.isEmpty() ? 302 : Statuses.parse(text);
	}

	boolean has(String name) {
		return this.values.containsKey(name);
	}

	String value(String name) {
		return this.values.getOrDefault(name, "");
	}

	int number(String name, int otherwise) {
		return value(name).isEmpty() ? otherwise : Integer.parseInt(value(name));
	}

	List<RewriteTemplate> templates(String name) {
		return this.templates.getOrDefault(name, List.of());
	}

	Stream<RewriteTemplate> templates() {
		return this.templates.values().stream().flatMap(List::stream);
	}

	/** Escapes a back-reference as the B flags say. */
	String escape(String text) {
		if (!has("B") && !has("BCTLS")) {
			return text;
		}
		String listed = value("B");
		IntPredicate meant = (c) -> has("BCTLS") ? c <= ' ' || c == 127 || listed.indexOf(c) >= 0
				: listed.isEmpty() || listed.indexOf(c) >= 0;
		String escaped = Escapes.escape(text, (c) -> (c > 127 || !Character.isLetterOrDigit(c)) && c != '_'
				&& meant.test(c) && value("BNE").indexOf(c) < 0 && (c != ' ' || has("BNP")));
		return (meant.test(' ') && !value("BNE").contains(" ")) ? escaped.replace(' ', '+') : escaped;
	}

}
