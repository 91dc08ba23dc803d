package io.apachemod.mod.compress.internal.coding;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;

import com.aayushatharva.brotli4j.decoder.DecoderJNI;

import io.apachemod.mod.compress.ContentCoding;

/** Decodes br. */
final class BrotliDecoder implements ContentCoding.Decoder {

	private static final int INPUT_SIZE = 8192;

	private final DecoderJNI.Wrapper decoder;

	/**
	 * After a pull, brotli4j asks for input once it has read the last byte, though that
	 * byte may stand for more output.
	 */
	private boolean pulled;

	BrotliDecoder() {
		try {
			this.decoder = new DecoderJNI.Wrapper(INPUT_SIZE);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	@Override
	public void decode(ByteBuffer input, ByteBuffer output) throws IOException {
		while (output.hasRemaining()) {
			DecoderJNI.Status status = this.decoder.getStatus();
			if (status == DecoderJNI.Status.ERROR) {
				throw new IOException("Not in br format");
			}
			if (this.decoder.hasOutput() || status == DecoderJNI.Status.NEEDS_MORE_OUTPUT) {
				output.put(this.decoder.pull(output.remaining()));
				this.pulled = true;
			}
			else if (status == DecoderJNI.Status.OK || (status == DecoderJNI.Status.NEEDS_MORE_INPUT && this.pulled)) {
				this.pulled = false;
				this.decoder.push(0);
			}
			else if (status == DecoderJNI.Status.NEEDS_MORE_INPUT && input.hasRemaining()) {
				int count = Math.min(input.remaining(), INPUT_SIZE);
				this.decoder.getInputBuffer().clear().put(input.slice(input.position(), count));
				input.position(input.position() + count);
				this.decoder.push(count);
			}
			else {
				return;
			}
		}
	}

	@Override
	public boolean isComplete() {
		return this.decoder.getStatus() == DecoderJNI.Status.DONE;
	}

	/** Its window grows by doubling, to 16 MB at most. */
	@Override
	public long memory(long decoded) {
		return 128 * 1024 + Math.min(2 * decoded, 16 * 1024 * 1024);
	}

	@Override
	public void close() {
		this.decoder.destroy();
	}

}
