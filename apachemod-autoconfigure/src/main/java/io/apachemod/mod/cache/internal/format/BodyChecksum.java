package io.apachemod.mod.cache.internal.format;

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
public final class BodyChecksum {

	public static final int LENGTH = Integer.BYTES;

	private final CRC32C crc = new CRC32C();

	public BodyChecksum add(ByteBuffer bytes) {
		this.crc.update(bytes);
		return this;
	}

	public ByteBuffer finish(String bodyId) {
		this.crc.update(bodyId.getBytes(StandardCharsets.US_ASCII));
		return ByteBuffer.allocate(LENGTH).putInt(0, (int) this.crc.getValue());
	}

	/** Returns the body before a checksum, or {@code null} if it is damaged. */
	public static @Nullable Bucket verified(ByteBuffer stored, String bodyId, long length) {
		if (stored.remaining() != length + LENGTH) {
			return null;
		}
		ByteBuffer body = stored.slice(stored.position(), (int) length);
		return new BodyChecksum().add(body.duplicate())
			.finish(bodyId)
			.equals(stored.slice(stored.limit() - LENGTH, LENGTH)) ? Bucket.immortal(body) : null;
	}

	public static boolean holds(FileChannel file, String bodyId, long length) throws IOException {
		BodyChecksum checksum = new BodyChecksum();
		ByteBuffer block = ByteBuffer.allocate(64 * 1024);
		for (long position = 0; position < length; position += block.limit()) {
			if (file.read(block.clear().limit((int) Math.min(block.capacity(), length - position)), position) < 0) {
				return false;
			}
			checksum.add(block.flip());
		}
		file.read(block.clear().limit(LENGTH), length);
		return checksum.finish(bodyId).equals(block.flip());
	}

}
