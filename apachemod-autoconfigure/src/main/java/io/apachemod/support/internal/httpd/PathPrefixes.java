package io.apachemod.support.internal.httpd;

import io.apachemod.config.Directive;

/** The paths of the likes of Alias and ProxyPass, which are prefixes and no patterns. */
public final class PathPrefixes {

	private PathPrefixes() {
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
