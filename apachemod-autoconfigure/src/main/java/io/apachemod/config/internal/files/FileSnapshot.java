package io.apachemod.config.internal.files;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.internal.scope.Host;
import io.apachemod.pool.Pool;

/**
 * What one thread has found in the file system for some requests that had all arrived
 * before it began to look. Any finding is therefore new enough for each of them.
 */
public final class FileSnapshot {

	private final Map<Path, Optional<BasicFileAttributes>> attributes = new HashMap<>();

	private final Map<Path, Optional<OpenedFile>> opened = new HashMap<>();

	private final Map<WalkKey, DirectoryWalk> walks = new HashMap<>();

	public DirectoryWalk walk(Host host, Path target, boolean trailingSlash) {
		return this.walks.computeIfAbsent(new WalkKey(host, target, trailingSlash),
				(absent) -> DirectoryWalk.of(host, target.toAbsolutePath().normalize(), trailingSlash, this));
	}

	/**
	 * Does not follow a link at the end, and returns {@code null} where there is nothing.
	 */
	@Nullable BasicFileAttributes attributes(Path path) throws IOException {
		Optional<BasicFileAttributes> known = this.attributes.get(path);
		if (known == null) {
			try {
				// An encoded slash never maps to a file
				known = Objects.toString(path.getFileName(), "").contains("%2F") ? Optional.empty()
						: Optional.of(Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS));
			}
			catch (NoSuchFileException ex) {
				known = Optional.empty();
			}
			this.attributes.put(path, known);
		}
		return known.orElse(null);
	}

	/** Opens a regular file until a pool ends, or returns {@code null} if that fails. */
	public @Nullable OpenedFile open(Path file, BasicFileAttributes attributes, Pool pool) {
		return this.opened.computeIfAbsent(file, (absent) -> OpenedFile.of(file, attributes))
			.filter((found) -> found.isDescribedBy(attributes) && found.lendTo(pool))
			.orElse(null);
	}

	private record WalkKey(Host host, Path target, boolean trailingSlash) {
	}

}
