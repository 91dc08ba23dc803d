package io.apachemod.config.internal;

import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

/**
 * A section that holds for some paths.
 *
 * @param prefix a plain path, which stands for itself and all below it
 * @param pattern what else to find in the path
 */
record Location(@Nullable String prefix, @Nullable Pattern pattern, Section section) {

	static Location ofPath(String path, Section section) {
		if (!path.startsWith("/") && !path.startsWith("*")) {
			throw new IllegalArgumentException("A path starts with a slash, as in '/" + path + "'.");
		}
		if (path.contains("//") || path.contains("/./") || path.contains("/../")) {
			throw new IllegalArgumentException(
					"No request has the path '" + path + "'. Leave out doubled slashes and dot segments.");
		}
		return Wildcards.occurIn(path) ? new Location(null, Wildcards.ofPath(path), section)
				: new Location(path, null, section);
	}

	static Location ofRegex(String regex, Section section) {
		return new Location(null, Pattern.compile(regex, Pattern.DOTALL), section);
	}

}
