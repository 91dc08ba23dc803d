package io.apachemod.mod.compress;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;
import io.apachemod.hook.Provider;

/**
 * A content coding. A bean of this type is offered to clients after the built-in ones, or
 * where {@code apachemod.compression.codings} names it. One that has a built-in coding's
 * name replaces that. Methods run on an event loop, so they only compute.
 */
public interface ContentCoding extends Provider {

	/** Stands for the length of a body that is encoded as it comes. */
	long STREAM = -1;

	/** Returns the token in {@code Accept-Encoding}, in lower case. */
	@Override
	String name();

	/**
	 * Begins to encode a stream. After {@code flush()}, all that was written can be
	 * decoded from the target. {@code close()} ends the stream and frees its resources;
	 * it is called however the request ends.
	 */
	OutputStream encoder(OutputStream target, Config config) throws IOException;

	/** Encodes a whole body. Override it where there is a faster way than a stream. */
	default byte[] encode(byte[] body, Config config) throws IOException {
		ByteArrayOutputStream target = new ByteArrayOutputStream();
		try (OutputStream encoder = encoder(target, config)) {
			encoder.write(body);
		}
		return target.toByteArray();
	}

	/**
	 * Encodes a whole body as small as it gets, whatever that takes, for a cache entry
	 * that keeps being hit. This alone runs in the background.
	 * @return {@code null} if there is no better way than {@link #encode}
	 */
	default byte @Nullable [] encodeBest(byte[] body, Config config) throws IOException {
		return null;
	}

	/**
	 * Tells whether encoding that many bytes takes milliseconds, and so belongs off the
	 * event loop.
	 */
	default boolean isCostly(long bytes, Config config) {
		return bytes > 256 * 1024;
	}

	/**
	 * Returns the most memory that an encoder takes, which is reserved in
	 * {@code apachemod.compression.memory-limit} for as long as it lives.
	 * @param bytes the length of a body for {@link #encode}, or {@link #STREAM}
	 */
	default long memory(long bytes, Config config) {
		return 1024 * 1024;
	}

	/**
	 * Returns a coding of the same name whose encoders take less memory, for when there
	 * is no room for this one's.
	 */
	default ContentCoding frugal() {
		return this;
	}

	/**
	 * Returns what makes decoders, or {@code null} if request bodies in this coding are
	 * refused.
	 */
	default @Nullable Supplier<Decoder> decoders() {
		return null;
	}

	/**
	 * Loads what the coding needs, once, at start-up. If this throws, the coding is left
	 * out with a warning.
	 */
	default void load() {
	}

	/** Decodes one stream, in steps whose output is bounded. */
	interface Decoder extends AutoCloseable {

		/**
		 * Decodes until the output is full, or all that the input gives has been put out.
		 * Both buffers have arrays.
		 * @throws IOException if the input is corrupt
		 */
		void decode(ByteBuffer input, ByteBuffer output) throws IOException;

		/** Tells whether the input so far is a whole stream. */
		boolean isComplete();

		/**
		 * Returns the most memory that this takes once it has put out so many bytes. The
		 * default suits a window of 32 KB.
		 */
		default long memory(long decoded) {
			return 40 * 1024;
		}

		@Override
		void close();

	}

}
