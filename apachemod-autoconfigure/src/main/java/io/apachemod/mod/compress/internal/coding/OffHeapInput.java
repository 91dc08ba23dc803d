package io.apachemod.mod.compress.internal.coding;

import java.nio.ByteBuffer;
import java.util.concurrent.Semaphore;
import java.util.function.ToIntBiFunction;

import org.jspecify.annotations.Nullable;

/**
 * Gives a native encoder a whole body outside the heap. libdeflate and zstd pin an array
 * for as long as they work on it, and a thread that needs a garbage collection in that
 * time waits, event loops too.
 */
final class OffHeapInput {

	/** A larger body goes through a stream, which needs no copy and pins in steps. */
	static final int LARGEST = 4 * 1024 * 1024;

	/**
	 * The server needs direct memory to answer at all, and may have as little as 10 MB.
	 */
	private static final int ALLOWANCE = (int) Math.min(Integer.MAX_VALUE, DirectMemory.limit() / 16);

	private static final Semaphore room = new Semaphore(ALLOWANCE);

	private OffHeapInput() {
	}

	/** Returns about how much direct memory a body would be given. */
	static long memory(long length) {
		return (length <= LARGEST && 2 * length <= ALLOWANCE) ? 2 * length : 0;
	}

	/**
	 * Encodes a body.
	 * @param bound the most bytes that it can encode to
	 * @param encoder takes input and output, and returns the length of the output
	 * @return {@code null} if there is no room for it
	 */
	static byte @Nullable [] encode(byte[] body, int bound, ToIntBiFunction<ByteBuffer, ByteBuffer> encoder) {
		if (body.length > LARGEST || !room.tryAcquire(body.length + bound)) {
			return null;
		}
		try {
			return encodeDirect(body, bound, encoder);
		}
		finally {
			room.release(body.length + bound);
		}
	}

	private static byte[] encodeDirect(byte[] body, int bound, ToIntBiFunction<ByteBuffer, ByteBuffer> encoder) {
		try (DirectMemory memory = DirectMemory.allocate(body.length + bound)) {
			ByteBuffer both = memory.buffer().put(0, body);
			byte[] encoded = new byte[encoder.applyAsInt(both.slice(0, body.length), both.slice(body.length, bound))];
			both.get(body.length, encoded);
			return encoded;
		}
	}

}
