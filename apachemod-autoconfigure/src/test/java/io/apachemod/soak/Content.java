package io.apachemod.soak;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

import io.apachemod.testing.Bodies;

/**
 * A body in which every block names its owner and its place, so none can stand in for
 * another.
 */
record Content(long id, int size) {

	private static final byte[] TEXT = Bodies.bytes(Soak.MB);

	private static final int BLOCK = 16 * 1024;

	int blocks() {
		return (this.size + BLOCK - 1) / BLOCK;
	}

	byte[] block(int index) {
		int start = Math.floorMod(this.id * 7919 + index * 104_729L, TEXT.length - BLOCK);
		byte[] block = Arrays.copyOfRange(TEXT, start, start + Math.min(BLOCK, this.size - index * BLOCK));
		byte[] stamp = (this.id + "/" + index + "\n").getBytes(StandardCharsets.US_ASCII);
		System.arraycopy(stamp, 0, block, 0, Math.min(stamp.length, block.length));
		return block;
	}

	String query() {
		return "?id=" + this.id + "&size=" + this.size;
	}

	void writeTo(OutputStream out) throws IOException {
		for (int i = 0; i < blocks(); i++) {
			out.write(block(i));
		}
	}

	byte[] bytes() throws IOException {
		ByteArrayOutputStream all = new ByteArrayOutputStream(this.size);
		writeTo(all);
		return all.toByteArray();
	}

	/**
	 * Reads a body to its end.
	 * @throws IOException if it visibly fails
	 * @throws AssertionError if a byte is wrong, or it ends well at the wrong place
	 */
	void verify(InputStream body) throws IOException {
		byte[] read = new byte[BLOCK];
		for (int i = 0; i < blocks(); i++) {
			byte[] block = block(i);
			for (int done = 0; done < block.length;) {
				int count = body.read(read, 0, block.length - done);
				if (count < 0 || !Arrays.equals(read, 0, count, block, done, done + count)) {
					throw new AssertionError(this + ((count < 0) ? " ends" : " is wrong") + " in block " + i);
				}
				done += count;
			}
		}
		if (body.read() >= 0) {
			throw new AssertionError(this + " is too long");
		}
	}

}
