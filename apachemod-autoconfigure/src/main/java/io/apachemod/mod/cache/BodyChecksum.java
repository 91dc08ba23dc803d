package io.apachemod.mod.cache;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.util.zip.CRC32C;

import org.jspecify.annotations.Nullable;

import io.apachemod.bucket.Bucket;

/**
 * What follows a stored body: the CRC-32C of its bytes and then of its id, so that no
 * other body can pass for it.
 */
final class BodyChecksum {

	static final int LENGTH = Integer.BYTES;

	private final CRC32C crc = new CRC32C();

	BodyChecksum add(ByteBuffer bytes) {
		this.crc.update(bytes);
		return this;
	}

	ByteBuffer finish(CacheEntry entry) {
		this.crc.update(entry.bodyId().getBytes(StandardCharsets.US_ASCII));
		return ByteBuffer.allocate(LENGTH).putInt(0, (int) this.crc.getValue());
	}

	/** Returns the body before a checksum, or {@code null} if it is damaged. */
	static @Nullable Bucket verified(ByteBuffer stored, CacheEntry entry) {
		if (stored.remaining() != entry.length() + LENGTH) {
			return null;
		}
		ByteBuffer body = stored.slice(stored.position(), (int) entry.length());
		return new BodyChecksum().add(body.duplicate())
			.finish(entry)
			.equals(stored.slice(stored.limit() - LENGTH, LENGTH)) ? Bucket.immortal(body) : null;
	}

	static boolean holds(FileChannel file, CacheEntry entry) throws IOException {
		BodyChecksum checksum = new BodyChecksum();
		ByteBuffer block = ByteBuffer.allocate(64 * 1024);
		for (long position = 0; position < entry.length(); position += block.limit()) {
			if (file.read(block.clear().limit((int) Math.min(block.capacity(), entry.length() - position)),
					position) < 0) {
				return false;
			}
			checksum.add(block.flip());
		}
		file.read(block.clear().limit(LENGTH), entry.length());
		return checksum.finish(entry).equals(block.flip());
	}

}
