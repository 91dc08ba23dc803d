package io.apachemod.mod.cache.internal.store.disk;

import java.io.BufferedOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Iterator;

import org.jspecify.annotations.Nullable;

import io.apachemod.mod.cache.internal.store.StoreThreads;

/**
 * Sorted lines in a file that never changes, and is gone once it is closed or the process
 * ends. No line crosses the end of a block, so a search needs nothing on the heap.
 */
final class SortedRun {

	private static final int BLOCK = 4096;

	/** What a block is filled up with. */
	private static final byte END = 0;

	private static final byte PRESENT = 1;

	private static final byte REMOVED = 2;

	private final FileChannel file;

	private final long blocks;

	private SortedRun(FileChannel file) throws IOException {
		this.file = file;
		this.blocks = file.size() / BLOCK;
	}

	/** Writes lines that are in order, and have at most 1,000 characters each. */
	static SortedRun write(Path temporary, Iterator<Line> lines) throws IOException {
		FileChannel file = FileChannel.open(temporary, StandardOpenOption.READ, StandardOpenOption.WRITE,
				StandardOpenOption.DELETE_ON_CLOSE);
		try {
			OutputStream out = new BufferedOutputStream(Channels.newOutputStream(file), 16 * BLOCK);
			ByteBuffer block = ByteBuffer.allocate(BLOCK);
			while (lines.hasNext()) {
				Line line = lines.next();
				byte[] text = line.text().getBytes(StandardCharsets.UTF_8);
				if (block.remaining() < 1 + Short.BYTES + text.length) {
					finish(block, out);
				}
				block.put(line.present() ? PRESENT : REMOVED).putShort((short) text.length).put(text);
			}
			finish(block, out);
			out.flush();
			return new SortedRun(file);
		}
		catch (IOException | RuntimeException ex) {
			file.close();
			throw ex;
		}
	}

	private static void finish(ByteBuffer block, OutputStream out) throws IOException {
		while (block.hasRemaining()) {
			block.put(END);
		}
		out.write(block.array(), block.arrayOffset(), BLOCK);
		block.clear();
	}

	long blocks() {
		return this.blocks;
	}

	/** Reads the lines that come after a text. */
	Lines after(String text) {
		Cursor cursor = new Cursor(text);
		long low = 0;
		for (long high = this.blocks - 1; low < high;) {
			long middle = (low + high + 1) / 2;
			cursor.load(middle);
			if (cursor.read().text().compareTo(text) <= 0) {
				low = middle;
			}
			else {
				high = middle - 1;
			}
		}
		cursor.load(low);
		return cursor;
	}

	void close() {
		StoreThreads.DISK.closeLater(this.file);
	}

	/**
	 * A member of a set, or the note that it is one no more.
	 *
	 * @param present {@code false} if it hides the same text in older runs
	 */
	record Line(String text, boolean present) {
	}

	/** Lines in their order. */
	interface Lines {

		/** Returns {@code null} at the end. */
		@Nullable Line next();

	}

	private final class Cursor implements Lines {

		private final ByteBuffer block = ByteBuffer.allocate(BLOCK);

		private final String after;

		private long number;

		Cursor(String after) {
			this.after = after;
		}

		void load(long number) {
			this.number = number;
			try {
				for (this.block.clear(); this.block.hasRemaining();) {
					if (SortedRun.this.file.read(this.block, number * BLOCK + this.block.position()) < 0) {
						throw new EOFException();
					}
				}
				this.block.flip();
			}
			catch (IOException ex) {
				throw new UncheckedIOException(ex);
			}
		}

		Line read() {
			boolean present = this.block.get() == PRESENT;
			byte[] text = new byte[this.block.getShort()];
			this.block.get(text);
			return new Line(new String(text, StandardCharsets.UTF_8), present);
		}

		@Override
		public @Nullable Line next() {
			while (true) {
				if (this.block.hasRemaining() && this.block.get(this.block.position()) != END) {
					Line line = read();
					if (line.text().compareTo(this.after) > 0) {
						return line;
					}
				}
				else if (this.number + 1 < SortedRun.this.blocks) {
					load(this.number + 1);
				}
				else {
					return null;
				}
			}
		}

	}

}
