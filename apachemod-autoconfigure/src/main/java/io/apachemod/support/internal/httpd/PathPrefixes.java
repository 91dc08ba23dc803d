package io.apachemod.support.internal.httpd;

import io.apachemod.config.Directive;

/** The paths of the likes of Alias and ProxyPass, which are prefixes and no patterns. */
public final class PathPrefixes {

	private PathPrefixes() {
	}

	/**
	 * Returns where a prefix ends in a path, or -1 unless the path has it as whole
	 * segments. One slash of the prefix stands for any number.
	 */
	public static int end(String prefix, String path) {
		int end = 0;
		for (int i = 0; i < prefix.length(); i++) {
			if (end == path.length() || path.charAt(end) != prefix.charAt(i)) {
				return -1;
			}
			end++;
			while (prefix.charAt(i) == '/' && path.startsWith("/", end)) {
				end++;
			}
		}
		return (prefix.endsWith("/") || end == path.length() || path.charAt(end) == '/') ? end : -1;
	}

	/**
	 * Checks an argument that is compared with a path as it stands. If it looks like one
	 * of Spring's patterns, it would match nothing: in properties that is refused, and in
	 * a file, where httpd takes it, it is named in the start-up message.
	 * @param remedy what to tell the user
	 * @return the path
	 */
	public static String check(Directive line, String path, String remedy) {
		if (path.contains("*") || (path.contains("{") && path.contains("}"))) {
			if (line.context().isProperty()) {
				throw new IllegalArgumentException(
						"'" + path + "' is read as a prefix, and not as a pattern. " + remedy);
			}
			line.context()
				.skip("the pattern in " + line.name() + " " + path + " (it matches only itself, as in httpd)");
		}
		return path;
	}

}
