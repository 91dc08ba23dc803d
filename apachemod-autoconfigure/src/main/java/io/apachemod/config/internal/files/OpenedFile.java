package io.apachemod.config.internal.files;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Optional;

import org.jspecify.annotations.Nullable;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.FileBucket;
import io.apachemod.pool.Pool;

/**
 * A file that was opened, or read if it is small, while a thread was looking at it
 * anyway. Sending it then needs no further change of threads.
 */
public final class OpenedFile {

	/** Up to here, one write of headers and bytes is cheaper than sendfile. */
	private static final int LARGEST_READ = 16 * 1024;

	private final Path path;

	private final BasicFileAttributes attributes;

	private final FileChannel channel;

	private final @Nullable ByteBuffer bytes;

	private int borrowers;

	private OpenedFile(Path path, BasicFileAttributes attributes, FileChannel channel, @Nullable ByteBuffer bytes) {
		this.path = path;
		this.attributes = attributes;
		this.channel = channel;
		this.bytes = bytes;
	}

	/**
	 * Whatever goes wrong here is met again, and reported, when the file is sent by its
	 * name.
	 */
	static Optional<OpenedFile> of(Path path, BasicFileAttributes attributes) {
		try {
			FileChannel channel = FileChannel.open(path);
			if (attributes.size() > LARGEST_READ) {
				return Optional.of(new OpenedFile(path, attributes, channel, null));
			}
			try (channel) {
				ByteBuffer bytes = ByteBuffer.allocate((int) attributes.size());
				return (channel.read(bytes) == attributes.size())
						? Optional.of(new OpenedFile(path, attributes, channel, bytes.flip())) : Optional.empty();
			}
		}
		catch (IOException ex) {
			return Optional.empty();
		}
	}

	/** Tells whether these are the very attributes that the file was opened under. */
	public boolean isDescribedBy(@Nullable BasicFileAttributes attributes) {
		return attributes == this.attributes;
	}

	boolean lendTo(Pool pool) {
		if (this.bytes != null) {
			return true;
		}
		if (!borrow()) {
			return false;
		}
		try {
			pool.onEnd(this::giveBack);
			return true;
		}
		catch (IllegalStateException alreadyGivenBack) {
			return false;
		}
	}

	private synchronized boolean borrow() {
		this.borrowers++;
		return this.channel.isOpen();
	}

	private synchronized void giveBack() throws IOException {
		if (--this.borrowers == 0) {
			this.channel.close();
		}
	}

	/** Puts what is at hand in the place of each bucket that names this file. */
	public void standIn(Brigade brigade) {
		for (Bucket bucket : brigade) {
			if (bucket instanceof FileBucket named && named.channel() == null && named.path().equals(this.path)
					&& named.position() + named.length() <= this.attributes.size()) {
				named.insertBefore((this.bytes != null)
						? Bucket.immortal(this.bytes.slice((int) named.position(), (int) named.length()))
						: Bucket.file(this.path, this.channel, named.position(), named.length()));
				named.remove();
			}
		}
	}

}
