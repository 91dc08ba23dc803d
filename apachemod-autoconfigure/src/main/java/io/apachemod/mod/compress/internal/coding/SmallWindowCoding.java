package io.apachemod.mod.compress.internal.coding;

import java.io.IOException;
import java.io.OutputStream;

import io.apachemod.config.Config;
import io.apachemod.mod.compress.ContentCoding;

/**
 * A built-in coding with a small window.
 *
 * @param memory what one of its encoders takes, whatever the body
 */
record SmallWindowCoding(String name, long memory, Encoders encoders) implements ContentCoding {

	@Override
	public OutputStream encoder(OutputStream target, Config config) throws IOException {
		return this.encoders.open(target, config);
	}

	@Override
	public long memory(long bytes, Config config) {
		return this.memory;
	}

	@Override
	public boolean isCostly(long bytes, Config config) {
		return bytes > 128 * 1024;
	}

	interface Encoders {

		OutputStream open(OutputStream target, Config config) throws IOException;

	}

}
