package io.apachemod.mod.compress.internal.coding;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.zip.CRC32;
import java.util.zip.Deflater;
import java.util.zip.GZIPInputStream;
import java.util.zip.Inflater;
import java.util.zip.ZipException;

import io.apachemod.mod.compress.ContentCoding;

/**
 * Decodes gzip (RFC 1952), of one member or several. The JDK reads the framing only from
 * a stream that blocks.
 */
final class GzipDecoder implements ContentCoding.Decoder {

	private static final int FIXED_HEADER = 10;

	private static final int TRAILER = 8;

	private final Inflater inflater = new Inflater(true);

	/** Of a member's header, and then of its data. */
	private final CRC32 checksum = new CRC32();

	private final ByteBuffer field = ByteBuffer.allocate(FIXED_HEADER).order(ByteOrder.LITTLE_ENDIAN);

	private Part part = Part.HEADER;

	private int flags;

	private int extraLeft;

	private boolean hasMember;

	@Override
	public void decode(ByteBuffer input, ByteBuffer output) throws IOException {
		while (output.hasRemaining()) {
			if (this.part == Part.DATA) {
				int start = output.position();
				DeflateDecoder.inflate(this.inflater, input, output);
				this.checksum.update(output.slice(start, output.position() - start));
				if (!this.inflater.finished()) {
					return;
				}
				advance();
			}
			else if (input.hasRemaining()) {
				accept(input.get());
			}
			else {
				return;
			}
		}
	}

	private void accept(byte next) throws IOException {
		if (this.part != Part.HEADER_CHECKSUM && this.part != Part.TRAILER) {
			this.checksum.update(next);
		}
		boolean done = switch (this.part) {
			case HEADER -> fills(next, FIXED_HEADER) && readHeader();
			case EXTRA_LENGTH -> fills(next, 2) && readExtraLength();
			case EXTRA -> --this.extraLeft == 0;
			case NAME, COMMENT -> next == 0;
			case HEADER_CHECKSUM -> fills(next, 2) && readHeaderChecksum();
			case TRAILER -> fills(next, TRAILER) && readTrailer();
			case DATA -> throw new IllegalStateException("Data is no framing");
		};
		if (done) {
			advance();
		}
	}

	private boolean fills(byte next, int size) {
		return this.field.put(next).position() == size;
	}

	private boolean readHeader() throws IOException {
		this.flags = this.field.get(3) & 0xff;
		if (this.field.getShort(0) != (short) GZIPInputStream.GZIP_MAGIC || this.field.get(2) != Deflater.DEFLATED
				|| this.flags >= 32) {
			throw new ZipException("Not in gzip format");
		}
		return true;
	}

	private boolean readExtraLength() {
		this.extraLeft = Short.toUnsignedInt(this.field.getShort(0));
		return true;
	}

	private boolean readHeaderChecksum() throws IOException {
		if (this.field.getShort(0) != (short) this.checksum.getValue()) {
			throw new ZipException("Wrong checksum of the gzip header");
		}
		return true;
	}

	private boolean readTrailer() throws IOException {
		if (this.field.getInt(0) != (int) this.checksum.getValue()
				|| this.field.getInt(4) != (int) this.inflater.getBytesWritten()) {
			throw new ZipException("Wrong gzip checksum or length");
		}
		this.inflater.reset();
		this.checksum.reset();
		this.hasMember = true;
		return true;
	}

	private void advance() {
		this.field.clear();
		do {
			this.part = this.part.next();
		}
		while ((this.flags & this.part.flag) != this.part.flag || (this.part == Part.EXTRA && this.extraLeft == 0));
		if (this.part == Part.DATA) {
			this.checksum.reset();
		}
	}

	@Override
	public boolean isComplete() {
		return this.hasMember && this.part == Part.HEADER && this.field.position() == 0;
	}

	@Override
	public void close() {
		this.inflater.end();
	}

	/** The parts of a member, each with the header flag that announces it, if any. */
	private enum Part {

		HEADER(0), EXTRA_LENGTH(4), EXTRA(4), NAME(8), COMMENT(16), HEADER_CHECKSUM(2), DATA(0), TRAILER(0);

		private final int flag;

		Part(int flag) {
			this.flag = flag;
		}

		Part next() {
			List<Part> all = List.of(values());
			return all.get((all.indexOf(this) + 1) % all.size());
		}

	}

}
