package io.apachemod.mod.cache.internal.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;

import org.jspecify.annotations.Nullable;

/** What changes when a file is written to or replaced. */
public record FileVersion(@Nullable Object identity, long size, FileTime modified) {

	public static FileVersion of(Path file) throws IOException {
		return of(Files.readAttributes(file, BasicFileAttributes.class));
	}

	public static FileVersion of(BasicFileAttributes attributes) {
		return new FileVersion(attributes.fileKey(), attributes.size(), attributes.lastModifiedTime());
	}

}
