package io.apachemod.request;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpStatus;
import org.springframework.util.StringUtils;
import org.springframework.web.server.ResponseStatusException;

/**
 * Maps paths of URLs to files, safely.
 */
public final class FileNames {

	/** Longer than any file system allows. */
	private static final String NO_FILE = "-".repeat(256);

	private FileNames() {
	}

	/**
	 * Returns the file that a decoded path names below a directory. Where the path has
	 * what no file can be called, such as a backslash on Windows, the result names no
	 * file, but the rules of the directories up to there hold.
	 * @throws ResponseStatusException with a 403, if the path leads out of the directory
	 */
	public static Path within(Path directory, String path) {
		Path file = directory;
		for (String name : StringUtils.tokenizeToStringArray(path, "/", false, true)) {
			if (name.equals("..")) {
				throw new ResponseStatusException(HttpStatus.FORBIDDEN);
			}
			Path next = child(file, name);
			if (next == null) {
				return file.resolve(NO_FILE);
			}
			file = next;
		}
		return file.normalize();
	}

	private static @Nullable Path child(Path directory, String name) {
		try {
			Path child = directory.resolve(name);
			return directory.equals(child.getParent()) ? child : null;
		}
		catch (InvalidPathException ex) {
			return null;
		}
	}

}
