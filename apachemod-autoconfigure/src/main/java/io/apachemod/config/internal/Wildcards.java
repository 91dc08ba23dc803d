package io.apachemod.config.internal;

import java.util.regex.Pattern;

/** Shell-style patterns. */
final class Wildcards {

	private Wildcards() {
	}

	static boolean occurIn(String text) {
		return text.contains("*") || text.contains("?") || (text.contains("[") && text.contains("]"));
	}

	/** No wildcard matches a slash, as in httpd, except for {@code **}, as in Spring. */
	static Pattern ofPath(String glob) {
		StringBuilder regex = new StringBuilder("\\A");
		int i = 0;
		while (i < glob.length()) {
			char c = glob.charAt(i);
			int classEnd = (c == '[') ? glob.indexOf(']', i + 2) : -1;
			int length = 1;
			if (glob.startsWith("/**", i) && (i + 3 == glob.length() || glob.charAt(i + 3) == '/')) {
				regex.append("(?:/.*)?");
				length = 3;
			}
			else if (glob.startsWith("**", i)) {
				regex.append(".*");
				length = 2;
			}
			else if (classEnd > 0) {
				regex.append("(?!/)[")
					.append(glob.substring(i + 1, classEnd)
						.replaceAll("[\\[\\]&\\\\]", "\\\\$0")
						.replaceFirst("^!", "^"))
					.append(']');
				length = classEnd + 1 - i;
			}
			else {
				regex.append((c == '*') ? "[^/]*" : (c == '?') ? "[^/]"
						: (c < 128 && !Character.isLetterOrDigit(c)) ? "\\" + c : String.valueOf(c));
			}
			i += length;
		}
		return Pattern.compile(regex + "\\z", Pattern.DOTALL);
	}

}
