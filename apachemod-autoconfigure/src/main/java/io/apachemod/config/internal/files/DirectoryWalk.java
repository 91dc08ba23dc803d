package io.apachemod.config.internal.files;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Option;
import io.apachemod.config.internal.scope.Host;
import io.apachemod.config.internal.scope.MergedConfig;
import io.apachemod.config.internal.scope.SectionIndex;
import io.apachemod.config.internal.text.PathText;

/**
 * Where a file name leads, and the directory sections and .htaccess files on the way
 * there.
 *
 * @param file the first name on the way that is no directory, or else the last
 * @param attributes none if there is no such file
 * @param captures the named groups of the sections' patterns
 * @param refusal why the way is closed, if it is; the settings are those so far
 */
public record DirectoryWalk(Config config, Path file, @Nullable BasicFileAttributes attributes, String pathInfo,
		Map<String, String> captures, @Nullable Exception refusal) {

	/** Walks from the root of the file system. It blocks. */
	static DirectoryWalk of(Host host, Path target, boolean trailingSlash, FileSnapshot files) {
		Map<String, String> captures = new LinkedHashMap<>(0);
		MergedConfig config = host.config;
		Path current = target.getRoot();
		BasicFileAttributes attributes;
		int next = 0;
		try {
			attributes = attributes(current, config, files);
			while (attributes != null && attributes.isDirectory()) {
				SectionIndex sections = host.directoriesByDepth.get(next + 1);
				config = (sections != null) ? sections.applyExact(config, PathText.ofDirectory(current), captures::put)
						: config;
				config = host.htaccess.apply(config, current);
				if (next == target.getNameCount()) {
					break;
				}
				current = current.resolve(target.getName(next++));
				attributes = attributes(current, config, files);
			}
			if (attributes != null && !attributes.isDirectory()
					&& !(attributes.isRegularFile() && Files.isReadable(current))) {
				throw new AccessDeniedException(current.toString(), null, "it is no readable file");
			}
		}
		catch (IOException | InvalidConfigurationException ex) {
			return new DirectoryWalk(config, current, null, "", captures, ex);
		}
		boolean directory = attributes != null && attributes.isDirectory();
		String rest = (next < target.getNameCount()) ? "/" + PathText.of(target.subpath(next, target.getNameCount()))
				: "";
		config = host.directoryPatterns.applyExact(config,
				(directory && trailingSlash) ? PathText.ofDirectory(current) : PathText.of(current), captures::put);
		return new DirectoryWalk(config, current, attributes, (trailingSlash && !directory) ? rest + "/" : rest,
				captures, null);
	}

	private static @Nullable BasicFileAttributes attributes(Path path, Config parent, FileSnapshot files)
			throws IOException {
		try {
			BasicFileAttributes own = files.attributes(path);
			if (own == null || !own.isSymbolicLink()) {
				return own;
			}
		}
		catch (FileSystemException ex) {
			// No file has a name that is too long for one, but a route may
			if (ex instanceof AccessDeniedException
					|| path.getFileName().toString().getBytes(StandardCharsets.UTF_8).length <= 255) {
				throw ex;
			}
			return null;
		}
		Set<Option> options = Option.in(parent);
		if (options.contains(Option.SYM_LINKS_IF_OWNER_MATCH)
				? !Files.getOwner(path, LinkOption.NOFOLLOW_LINKS).equals(Files.getOwner(path))
				: !options.contains(Option.FOLLOW_SYM_LINKS)) {
			throw new AccessDeniedException(path.toString(), null, "Options does not allow this symbolic link");
		}
		return Files.readAttributes(path, BasicFileAttributes.class);
	}

}
