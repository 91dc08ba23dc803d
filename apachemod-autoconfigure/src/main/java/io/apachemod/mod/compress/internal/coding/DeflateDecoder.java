package io.apachemod.mod.compress.internal.coding;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;

import org.jspecify.annotations.Nullable;

import io.apachemod.mod.compress.ContentCoding;

/**
 * Decodes {@code deflate}: the zlib format, or the bare one that some clients send under
 * that name (RFC 9110, 8.4.1.2).
 */
final class DeflateDecoder implements ContentCoding.Decoder {

	private final ByteBuffer start = ByteBuffer.allocate(2);

	private @Nullable Inflater inflater;

	static void inflate(Inflater inflater, ByteBuffer input, ByteBuffer output) throws IOException {
		try {
			inflater.setInput(input);
			inflater.inflate(output);
		}
		catch (DataFormatException ex) {
			throw new IOException(ex);
		}
	}

	@Override
	public void decode(ByteBuffer input, ByteBuffer output) throws IOException {
		if (this.inflater == null) {
			while (this.start.hasRemaining() && input.hasRemaining()) {
				this.start.put(input.get());
			}
			if (this.start.hasRemaining()) {
				return;
			}
			int header = Short.toUnsignedInt(this.start.flip().getShort(0));
			this.inflater = new Inflater(!((header & 0x8f00) == 0x0800 && header % 31 == 0));
		}
		if (this.start.hasRemaining()) {
			inflate(this.inflater, this.start, output);
		}
		if (!this.inflater.finished()) {
			inflate(this.inflater, input, output);
		}
	}

	@Override
	public boolean isComplete() {
		return this.inflater != null && this.inflater.finished();
	}

	@Override
	public void close() {
		if (this.inflater != null) {
			this.inflater.end();
		}
	}

}
