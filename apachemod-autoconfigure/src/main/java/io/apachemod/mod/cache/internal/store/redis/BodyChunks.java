package io.apachemod.mod.cache.internal.store.redis;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;

import org.jspecify.annotations.Nullable;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.format.BodyChecksum;
import io.apachemod.mod.cache.internal.store.RemoteStore;

/**
 * Cuts a body into the fields {@code b:<body id>:<n>}, so that a part can be read alone.
 * Each ends in a checksum that covers its id and number too.
 */
final class BodyChunks {

	static final int SIZE = RemoteStore.PART;

	private BodyChunks() {
	}

	/** An empty body has one chunk too. */
	static int countOf(long length) {
		return (int) Math.max(1, (length + SIZE - 1) / SIZE);
	}

	static List<byte[]> of(byte[] body, String bodyId) {
		return IntStream.range(0, countOf(body.length)).mapToObj((number) -> {
			ByteBuffer chunk = ByteBuffer.wrap(body, number * SIZE, Math.min(SIZE, body.length - number * SIZE));
			return ByteBuffer.allocate(chunk.remaining() + BodyChecksum.LENGTH)
				.put(chunk.duplicate())
				.put(new BodyChecksum().add(chunk).finish(bodyId + ":" + number))
				.array();
		}).toList();
	}

	/**
	 * Returns the bytes of some chunks, or {@code null} if any is missing or damaged.
	 * @param stored the fields from {@code first} to {@code last}, one after the other
	 */
	static @Nullable ByteBuffer join(ByteBuffer stored, CacheEntry entry, int first, int last) {
		int length = (int) (Math.min(entry.length(), (last + 1L) * SIZE) - (long) first * SIZE);
		if (stored.remaining() != length + (last - first + 1) * BodyChecksum.LENGTH) {
			return null;
		}
		ByteBuffer body = ByteBuffer.allocate(length);
		int position = stored.position();
		for (int number = first; number <= last; number++) {
			int size = Math.min(SIZE, body.remaining());
			ByteBuffer checksum = new BodyChecksum().add(stored.slice(position, size))
				.finish(entry.bodyId() + ":" + number);
			if (!checksum.equals(stored.slice(position + size, BodyChecksum.LENGTH))) {
				return null;
			}
			body.put(stored.slice(position, size));
			position += size + BodyChecksum.LENGTH;
		}
		return body.flip();
	}

}
