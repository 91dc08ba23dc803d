package io.apachemod.mod.compress.internal.coding;

import java.io.IOException;
import java.io.OutputStream;

import com.jcraft.jzlib.Deflater;
import com.jcraft.jzlib.DeflaterOutputStream;
import com.jcraft.jzlib.JZlib;

/** gzip with a window size and a memory level. */
final class TunedGzipStream extends DeflaterOutputStream {

	private static final int SMALLEST_WINDOW = 9;

	TunedGzipStream(OutputStream target, int bufferSize, int level, int window, int memory) throws IOException {
		super(target, new Deflater(level, Math.max(window, SMALLEST_WINDOW), memory, JZlib.W_GZIP), bufferSize);
	}

	/**
	 * Returns what one takes, all of it on the heap: window, tables, trees and buffer.
	 */
	static long memory(int bufferSize, int window, int memory) {
		return (4L << Math.max(window, SMALLEST_WINDOW)) + (512L << memory) + 6 * 1024 + bufferSize;
	}

	/** JZlib's one switch also flushes every write, so it is on only here. */
	@Override
	public void flush() throws IOException {
		setSyncFlush(true);
		super.flush();
		setSyncFlush(false);
	}

}
