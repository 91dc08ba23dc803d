package io.apachemod.config;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.internal.text.TextFiles;

/**
 * What a text file says, read again whenever the file has changed.
 *
 * @param <T> what is made of its lines
 */
public final class WatchedFile<T> {

	/** A file that is younger than this may change again with no change in its time. */
	private static final long SETTLES_IN_MILLIS = 2000;

	private static final int LARGEST = 64 * 1024 * 1024;

	private final Path file;

	private final Function<Stream<String>, T> parser;

	private List<?> version = List.of();

	private @Nullable T content;

	/**
	 * Creates the view, without looking at the file.
	 * @param parser is given the lines, decoded as those of an httpd.conf are
	 */
	public WatchedFile(Path file, Function<Stream<String>, T> parser) {
		this.file = file;
		this.parser = parser;
	}

	/**
	 * Returns the content as it is now. It blocks.
	 * @throws UncheckedIOException if the file cannot be read
	 */
	public synchronized T get() {
		try {
			BasicFileAttributes attributes = Files.readAttributes(this.file, BasicFileAttributes.class);
			List<?> now = Arrays.asList(attributes.fileKey(), attributes.lastModifiedTime(), attributes.size());
			if (this.content == null || !now.equals(this.version)) {
				boolean settled = Math
					.abs(System.currentTimeMillis() - attributes.lastModifiedTime().toMillis()) > SETTLES_IN_MILLIS;
				this.content = this.parser.apply(TextFiles.decode(read(attributes), (guessed) -> {
				}).replace("\uFEFF", "").lines());
				this.version = settled ? now : List.of();
			}
			return this.content;
		}
		catch (IOException ex) {
			throw new UncheckedIOException("Cannot read " + this.file, ex);
		}
	}

	private byte[] read(BasicFileAttributes attributes) throws IOException {
		// People write /dev/null for no file, and other devices and pipes may never end
		if (attributes.isOther()) {
			return new byte[0];
		}
		if (attributes.size() > LARGEST) {
			throw new IOException("It is larger than 64 MB");
		}
		return Files.readAllBytes(this.file);
	}

}
