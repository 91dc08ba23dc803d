package io.apachemod.mod.dbd;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.springframework.util.Assert;

/**
 * A statement as httpd writes it, with {@code %s} for each argument.
 *
 * @param parts what stands between the arguments
 */
record SqlStatement(List<String> parts) {

	private static final Pattern TOKEN = Pattern
		.compile("'[^']*+'|\"[^\"]*+\"|%%|%(?:s|(?:l{1,2}|h{1,2})?[du]|l?f)\\b");

	static SqlStatement parse(String text) {
		List<String> parts = new ArrayList<>();
		StringBuilder part = new StringBuilder();
		Matcher token = TOKEN.matcher(text);
		while (token.find()) {
			Assert.isTrue(!token.group().equals("'%s'"), "Write %s with no quotes. It is bound as a parameter.");
			boolean argument = token.group().startsWith("%") && !token.group().equals("%%");
			token.appendReplacement(part, argument ? "" : Matcher.quoteReplacement(token.group().replace("%%", "%")));
			if (argument) {
				parts.add(part.toString());
				part.setLength(0);
			}
		}
		parts.add(token.appendTail(part).toString());
		return new SqlStatement(List.copyOf(parts));
	}

	int arguments() {
		return this.parts.size() - 1;
	}

}
