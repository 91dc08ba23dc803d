package io.apachemod.config.internal.directives;

import java.util.ArrayList;
import java.util.List;

/**
 * Splits a line as httpd does: at white space, except within quotes that begin a word.
 */
public final class ArgumentSplitter {

	private ArgumentSplitter() {
	}

	public static List<String> split(String line) {
		List<String> words = new ArrayList<>();
		int i = 0;
		while (i < line.length()) {
			if (Character.isWhitespace(line.charAt(i))) {
				i++;
				continue;
			}
			char quote = (line.charAt(i) == '"' || line.charAt(i) == '\'') ? line.charAt(i++) : 0;
			StringBuilder word = new StringBuilder();
			while (i < line.length()
					&& ((quote != 0) ? line.charAt(i) != quote : !Character.isWhitespace(line.charAt(i)))) {
				boolean escape = line.charAt(i) == '\\' && i + 1 < line.length()
						&& (line.charAt(i + 1) == '\\' || line.charAt(i + 1) == quote);
				i += escape ? 2 : 1;
				word.append(line.charAt(i - 1));
			}
			words.add(word.toString());
			i++;
		}
		return words;
	}

}
