package io.apachemod.config.internal.text;

import java.io.File;
import java.nio.file.Path;

import org.springframework.util.StringUtils;

/** Paths as a configuration writes them. */
public final class PathText {

	private PathText() {
	}

	/** Returns a path up to the first segment that has a wildcard. */
	public static String beforeWildcards(String path) {
		return path.replaceFirst("(?<![^/])[^/]*[*?\\[].*", "");
	}

	/** Writes a directory as sections do, with a slash at the end. */
	public static String ofDirectory(Path directory) {
		return StringUtils.trimTrailingCharacter(of(directory), '/') + "/";
	}

	/** Writes a path with slashes, on every system. */
	public static String of(Path path) {
		return path.toString().replace(File.separatorChar, '/');
	}

}
