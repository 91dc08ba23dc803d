package io.apachemod.mod.cache.internal.store.disk;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.springframework.util.Assert;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.format.RecordFormat;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.store.Variants;

/**
 * The files of a disk store, as docs/cache-formats.md describes them. Every method
 * blocks. A body never changes once it has its name, and an index is replaced in one
 * step.
 */
public final class DiskFiles {

	/** All that the store ever makes, so that it deletes nothing else. */
	static final Pattern OURS = Pattern
		.compile("([0-9a-f]{32})(?:\\.index|\\.([0-9a-f]{32})\\.body)|apachemod-\\d+\\.tmp");

	private static final int MAGIC = 0x414d4349;

	private static final int VERSION = 1;

	private static final int LARGEST_INDEX = 8 * 1024 * 1024;

	private static final int MOST_NAME_CHARACTERS = 20;

	private static final int MOST_ATTEMPTS = 4;

	/** Static, since two configurations use one directory during a reload. */
	private static final Object[] LOCKS = Stream.generate(Object::new).limit(256).toArray();

	private final Path root;

	private final int levels;

	private final int length;

	DiskFiles(Path root, int levels, int length) throws IOException {
		Assert.isTrue(levels * length <= MOST_NAME_CHARACTERS,
				"CacheDirLevels times CacheDirLength is more than 20. Lower one of them.");
		this.root = Files.isDirectory(root) ? root.toRealPath() : Files.createDirectories(root);
		this.levels = levels;
		this.length = length;
		if (!Files.isWritable(root)) {
			throw new AccessDeniedException(root.toString());
		}
	}

	Path root() {
		return this.root;
	}

	/**
	 * The keys that add parts to one URL share a directory, so that a write to the URL
	 * finds them with no catalog.
	 */
	Path indexOf(String key) {
		String url = CacheKeys.urlOf(key);
		String hash = CacheKeys.digest(url);
		return url.equals(key) ? directoryOf(hash).resolve(hash + ".index")
				: partsOf(hash).resolve(CacheKeys.digest(key) + ".index");
	}

	private Path directoryOf(String hash) {
		Path directory = this.root;
		for (int level = 0; level < this.levels; level++) {
			directory = directory.resolve(hash.substring(level * this.length, (level + 1) * this.length));
		}
		return directory;
	}

	/** It is named like a level, so that the first release's sweep clears it away. */
	private Path partsOf(String hash) {
		return directoryOf(hash).resolve(hash.substring(hash.length() - MOST_NAME_CHARACTERS));
	}

	/** Visits the indexes of a URL, with and without parts. */
	void visitIndexesOf(String url, IndexVisitor visitor) throws IOException {
		visitor.visit(indexOf(url));
		Path parts = partsOf(CacheKeys.digest(url));
		if (!Files.isDirectory(parts)) {
			return;
		}
		try (DirectoryStream<Path> indexes = Files.newDirectoryStream(parts, DiskFiles::isIndex)) {
			for (Path index : indexes) {
				visitor.visit(index);
			}
		}
		catch (NoSuchFileException emptied) {
			// Another purge has just removed the last of them
		}
	}

	static Path bodyOf(Path index, CacheEntry entry) {
		return index.resolveSibling(index.getFileName().toString().replace(".index", "." + entry.bodyId() + ".body"));
	}

	public static boolean isIndex(Path file) {
		return file.getFileName().toString().endsWith(".index");
	}

	/** Only the owner can read it. */
	Path newTemporary() throws IOException {
		return Files.createTempFile(Files.isDirectory(this.root) ? this.root : Files.createDirectories(this.root),
				"apachemod-", ".tmp");
	}

	/** Returns no entries for an index that is missing, damaged or unreadable. */
	public static List<CacheEntry> read(Path index) {
		try (InputStream in = Files.newInputStream(index)) {
			List<byte[]> entries = RecordFormat.read(in.readNBytes(LARGEST_INDEX), MAGIC, VERSION,
					(fields) -> fields.list(fields::bytes));
			return Stream.ofNullable(entries)
				.flatMap(List::stream)
				.flatMap((bytes) -> Stream.ofNullable(CacheEntry.fromBytes(bytes)))
				.toList();
		}
		catch (IOException none) {
			return List.of();
		}
	}

	/** Gives a finished body its name, and then lists it. */
	void publish(Path temporary, CacheEntry entry) throws IOException {
		Path index = indexOf(entry.key());
		Path body = bodyOf(index, entry);
		synchronized (lockOf(index)) {
			try {
				moveIn(temporary, body);
				change(index, (entries) -> Variants.with(entries, entry, Function.identity()));
			}
			catch (IOException ex) {
				Files.deleteIfExists(body);
				throw ex;
			}
		}
	}

	/** The directory may be pruned for another key's sake, until the body is in it. */
	private static void moveIn(Path temporary, Path body) throws IOException {
		for (int attempt = 1;; attempt++) {
			try {
				Files.createDirectories(body.getParent());
				Files.move(temporary, body, StandardCopyOption.ATOMIC_MOVE);
				return;
			}
			catch (NoSuchFileException | FileAlreadyExistsException pruned) {
				if (attempt == MOST_ATTEMPTS) {
					throw pruned;
				}
			}
		}
	}

	/**
	 * Replaces the entries of an index, and deletes the bodies that it no longer lists.
	 */
	List<CacheEntry> change(Path index, UnaryOperator<List<CacheEntry>> change) throws IOException {
		synchronized (lockOf(index)) {
			List<CacheEntry> before = read(index);
			List<CacheEntry> after = change.apply(before);
			if (after.isEmpty() && Files.exists(index)) {
				Files.deleteIfExists(index);
			}
			else if (!after.equals(before)) {
				write(index, after);
			}
			if (!after.equals(before)) {
				DiskCatalog.changed(this.root, index, before, after);
			}
			for (CacheEntry old : before) {
				if (after.stream().noneMatch((kept) -> kept.bodyId().equals(old.bodyId()))) {
					Files.deleteIfExists(bodyOf(index, old));
				}
			}
			// Levels are few, but there is a directory for each URL with parts
			if (after.isEmpty() && before.stream().anyMatch((old) -> !CacheKeys.urlOf(old.key()).equals(old.key()))) {
				prune(index);
			}
			return after;
		}
	}

	private void write(Path index, List<CacheEntry> entries) throws IOException {
		RecordFormat.Output out = new RecordFormat.Output(MAGIC, VERSION);
		Path temporary = newTemporary();
		try {
			Files.write(temporary, out.list(entries, (entry) -> out.bytes(entry.toBytes())).finish());
			Files.move(temporary, index, StandardCopyOption.ATOMIC_MOVE);
		}
		finally {
			Files.deleteIfExists(temporary);
		}
	}

	private static Object lockOf(Path index) {
		return LOCKS[Math.floorMod(index.getFileName().hashCode(), LOCKS.length)];
	}

	/** Visits the store's own files. One that vanishes meanwhile is passed over. */
	void walk(Visitor visitor) throws IOException {
		Files.walkFileTree(this.root, Set.of(), MOST_NAME_CHARACTERS + 2, new SimpleFileVisitor<>() {

			@Override
			public FileVisitResult preVisitDirectory(Path directory, BasicFileAttributes attributes) {
				return (directory.equals(DiskFiles.this.root) || isLevel(directory)) ? FileVisitResult.CONTINUE
						: FileVisitResult.SKIP_SUBTREE;
			}

			@Override
			public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) throws IOException {
				if (attributes.isRegularFile() && OURS.matcher(file.getFileName().toString()).matches()) {
					visitor.visit(file, attributes);
				}
				return FileVisitResult.CONTINUE;
			}

			@Override
			public FileVisitResult visitFileFailed(Path file, IOException ex) throws IOException {
				if (ex instanceof NoSuchFileException || !isLevel(file)) {
					return FileVisitResult.CONTINUE;
				}
				throw ex;
			}

		});
	}

	private static boolean isLevel(Path directory) {
		return String.valueOf(directory.getFileName()).matches("[0-9a-f]{1,20}");
	}

	/** Deletes the directories of an index, as far as they are empty. */
	void prune(Path index) {
		Path directory = index.getParent();
		while (directory != null && !directory.equals(this.root) && directory.toFile().delete()) {
			directory = directory.getParent();
		}
	}

	interface IndexVisitor {

		void visit(Path index) throws IOException;

	}

	interface Visitor {

		void visit(Path file, BasicFileAttributes attributes) throws IOException;

	}

}
