package io.apachemod.config;

/** Writes shell-style patterns as regular expressions. */
final class WildcardTranslator {

	private WildcardTranslator() {
	}

	/**
	 * In a path no wildcard matches a slash, as in httpd, except for {@code **}, as in
	 * Spring.
	 */
	static String translate(String glob, boolean path) {
		String any = path ? "[^/]" : ".";
		StringBuilder regex = new StringBuilder("\\A");
		int i = 0;
		while (i < glob.length()) {
			char c = glob.charAt(i);
			int classEnd = (c == '[') ? glob.indexOf(']', i + 2) : -1;
			int length = 1;
			if (path && glob.startsWith("/**", i) && (i + 3 == glob.length() || glob.charAt(i + 3) == '/')) {
				// Like a run of stars, a run of these counts once: at the end of a text
				// each would do work that reads no character, and so is not metered
				regex.append(
						(glob.startsWith("/**/", i + 3) || (glob.startsWith("/**", i + 3) && i + 6 == glob.length()))
								? "" : "(?:/.*)?");
				length = 3;
			}
			else if (glob.startsWith("**", i)) {
				regex.append(".*");
				while (glob.startsWith("*", i + length)) {
					length++;
				}
			}
			else if (classEnd > 0) {
				String members = glob.substring(i + 1, classEnd)
					.replaceAll("[\\[\\]&\\\\]", "\\\\$0")
					.replaceFirst("^!", "^");
				regex.append("(?=").append(any).append(")[").append(members).append(']');
				length = classEnd + 1 - i;
			}
			else if (c == '\\' && i + 1 < glob.length()) {
				regex.append(literal(glob.charAt(i + 1)));
				length = 2;
			}
			else {
				regex.append((c == '*') ? any + "*" : (c == '?') ? any : literal(c));
			}
			i += length;
		}
		return regex + "\\z";
	}

	private static String literal(char c) {
		return (c < 128 && !Character.isLetterOrDigit(c)) ? "\\" + c : String.valueOf(c);
	}

}
