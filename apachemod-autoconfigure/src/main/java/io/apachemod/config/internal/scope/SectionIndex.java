package io.apachemod.config.internal.scope;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.regex.MatchResult;

import io.apachemod.config.Regex;

/**
 * Finds sections and merges them in written order. Plain paths are looked up, so their
 * number costs nothing.
 */
public final class SectionIndex {

	private final List<Section> sections;

	private final Map<String, List<Integer>> byLiteral = new HashMap<>();

	private final List<Integer> patterns = new ArrayList<>();

	private int longest;

	SectionIndex(List<Section> sections) {
		this.sections = sections;
		for (int index = 0; index < sections.size(); index++) {
			String literal = sections.get(index).literal;
			((literal != null) ? this.byLiteral.computeIfAbsent(literal, (absent) -> new ArrayList<>()) : this.patterns)
				.add(index);
			if (literal != null && sections.get(index).pathPattern != null) {
				this.patterns.add(index);
			}
			this.longest = Math.max(this.longest, (literal != null) ? literal.length() : 0);
		}
	}

	/** Merges the sections for a path and for all above it. */
	MergedConfig applyPrefixes(MergedConfig outer, String path, BiConsumer<String, String> captures) {
		if (this.sections.isEmpty()) {
			return outer;
		}
		List<Integer> matches = new ArrayList<>(4);
		for (int end = 1; end <= Math.min(path.length(), this.longest); end++) {
			if (end == path.length() || path.charAt(end) == '/' || path.charAt(end - 1) == '/') {
				matches.addAll(this.byLiteral.getOrDefault(path.substring(0, end), List.of()));
			}
		}
		return merge(outer, matches, path, captures);
	}

	/** Merges the sections for this very path. */
	public MergedConfig applyExact(MergedConfig outer, String path, BiConsumer<String, String> captures) {
		return this.sections.isEmpty() ? outer
				: merge(outer, new ArrayList<>(this.byLiteral.getOrDefault(path, List.of())), path, captures);
	}

	private MergedConfig merge(MergedConfig outer, List<Integer> matches, String path,
			BiConsumer<String, String> captures) {
		for (int index : this.patterns) {
			if (matches(this.sections.get(index), path, captures) && !matches.contains(index)) {
				matches.add(index);
			}
		}
		Collections.sort(matches);
		MergedConfig config = outer;
		for (int index : matches) {
			config = config.with(this.sections.get(index));
		}
		return config;
	}

	static boolean matches(Section section, String text, BiConsumer<String, String> captures) {
		if (section.pathPattern != null && section.pathPattern.matches(text, captures)) {
			return true;
		}
		Regex pattern = section.pattern;
		if (pattern == null) {
			return text.equals(section.literal);
		}
		MatchResult match = pattern.find(text);
		if (match != null) {
			pattern.names()
				.forEach((name, number) -> captures.accept("MATCH_" + name.toUpperCase(Locale.ROOT),
						Regex.group(match, number)));
		}
		return match != null;
	}

}
