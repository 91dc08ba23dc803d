package io.apachemod.mod.compress;

import java.nio.ByteBuffer;
import java.util.function.ToIntBiFunction;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.UnpooledByteBufAllocator;

/**
 * Gives a native encoder a whole body outside the heap. libdeflate and zstd pin an array
 * for as long as they work on it, and a thread that needs a garbage collection in that
 * time waits, event loops too.
 */
final class OffHeap {

	/** A larger body goes through a stream, which needs no copy and pins in steps. */
	static final int LARGEST = 4 * 1024 * 1024;

	private OffHeap() {
	}

	/**
	 * Encodes a body.
	 * @param bound the most bytes that it can encode to
	 * @param encoder takes input and output, and returns the length of the output
	 */
	static byte[] encode(byte[] body, int bound, ToIntBiFunction<ByteBuffer, ByteBuffer> encoder) {
		// Netty's, as the JDK's is freed only by a collection
		ByteBuf both = UnpooledByteBufAllocator.DEFAULT.directBuffer(body.length + bound);
		try {
			both.setBytes(0, body);
			byte[] encoded = new byte[encoder.applyAsInt(both.nioBuffer(0, body.length),
					both.nioBuffer(body.length, bound))];
			both.getBytes(body.length, encoded);
			return encoded;
		}
		finally {
			both.release();
		}
	}

}
