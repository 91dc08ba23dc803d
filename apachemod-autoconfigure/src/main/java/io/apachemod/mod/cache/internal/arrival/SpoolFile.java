package io.apachemod.mod.cache.internal.arrival;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Objects;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.internal.store.StoreThreads;

/**
 * A temporary file, which is made at the first write. Where the system allows it, the
 * file has no name, so a crash leaves nothing behind.
 */
final class SpoolFile {

	private final Path directory;

	private volatile @Nullable FileChannel channel;

	private volatile boolean closed;

	SpoolFile(Path directory) {
		this.directory = directory;
	}

	Path directory() {
		return this.directory;
	}

	/** Writes never overlap. */
	Mono<Void> write(List<byte[]> blocks, long position) {
		return StoreThreads.DISK.blocking(() -> {
			FileChannel channel = open();
			long next = position;
			for (byte[] block : blocks) {
				for (ByteBuffer bytes = ByteBuffer.wrap(block); bytes.hasRemaining();) {
					next += channel.write(bytes, next);
				}
			}
			return null;
		}).then();
	}

	private FileChannel open() throws IOException {
		FileChannel channel = this.channel;
		if (channel == null) {
			channel = FileChannel.open(Files.createTempFile(this.directory, "apachemod-fill-", ".tmp"),
					StandardOpenOption.READ, StandardOpenOption.WRITE, StandardOpenOption.DELETE_ON_CLOSE);
			this.channel = channel;
			if (this.closed) {
				channel.close();
			}
		}
		return channel;
	}

	Mono<ByteBuffer> read(long position, int count) {
		return StoreThreads.DISK.blocking(() -> {
			ByteBuffer bytes = ByteBuffer.allocate(count);
			while (bytes.hasRemaining()) {
				if (Objects.requireNonNull(this.channel).read(bytes, position + bytes.position()) < 0) {
					throw new EOFException("The temporary file of a cache fill is too short");
				}
			}
			return bytes.flip();
		});
	}

	void close() {
		this.closed = true;
		FileChannel channel = this.channel;
		if (channel != null) {
			StoreThreads.DISK.closeLater(channel);
		}
	}

}
