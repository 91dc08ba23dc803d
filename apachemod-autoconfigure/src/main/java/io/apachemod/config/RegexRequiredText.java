package io.apachemod.config;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A text that is in every match of an expression. Most rules of a long list do not match,
 * and looking for a text tells that far sooner than a matcher does.
 */
record RegexRequiredText(String text, boolean ignoreCase) {

	/** What is understood; an expression with anything else requires nothing. */
	private static final Pattern TOKEN = Pattern.compile("\\G(?:(?<literal>[\\w/=,:;@~%&!<>'\" -]|\\\\\\p{Punct})"
			+ "|\\\\[dDwWsSbBAzZ]|\\[\\^?+(?:\\\\[^cQ]|[^\\\\\\[\\]])++]|\\{[\\d,]+}|\\((?!\\?[a-zA-Z-])|[^\\\\\\[({])");

	/** Finds the longest run of literals outside all groups, in Java's dialect. */
	static RegexRequiredText of(String expression, boolean ignoreCase) {
		String longest = "";
		StringBuilder run = new StringBuilder();
		int depth = 0;
		int end = 0;
		for (Matcher token = TOKEN.matcher(expression); token.find(); end = token.end()) {
			char first = token.group().charAt(0);
			if (depth == 0 && token.group("literal") != null) {
				run.append(expression.charAt(token.end() - 1));
				continue;
			}
			if (depth == 0 && first == '|') {
				return new RegexRequiredText("", ignoreCase);
			}
			int certain = run.length() - (("?*+{".indexOf(first) >= 0) ? 1 : 0);
			longest = (certain > longest.length()) ? run.substring(0, certain) : longest;
			run.setLength(0);
			depth += (first == '(') ? 1 : (first == ')') ? -1 : 0;
		}
		longest = (run.length() > longest.length()) ? run.toString() : longest;
		return new RegexRequiredText((end == expression.length()) ? longest : "", ignoreCase);
	}

	boolean isIn(String subject) {
		if (!this.ignoreCase) {
			return subject.contains(this.text);
		}
		for (int i = subject.length() - this.text.length(); i >= 0; i--) {
			if (subject.regionMatches(true, i, this.text, 0, this.text.length())) {
				return true;
			}
		}
		return false;
	}

}
