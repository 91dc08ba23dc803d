package io.apachemod.mod.compress.internal.coding;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;
import java.util.function.Supplier;

import com.aayushatharva.brotli4j.Brotli4jLoader;
import com.aayushatharva.brotli4j.decoder.DecoderJNI;
import com.aayushatharva.brotli4j.encoder.BrotliEncoderChannel;
import com.aayushatharva.brotli4j.encoder.Encoder;

import org.springframework.core.codec.Decoder;

import io.apachemod.config.Config;
import io.apachemod.mod.compress.ContentCoding;
import io.apachemod.mod.compress.internal.settings.CompressionSettings;

/** br, by brotli4j. */
final class BrotliCoding implements ContentCoding {

	private static final int LARGER_THAN_THE_TABLES = 4 * 1024 * 1024;

	/**
	 * brotli4j copies a whole body to native memory, so a larger one goes as a stream.
	 */
	private static final int LARGEST_COPIED = 1024 * 1024;

	/** 64 KB. Up to here the tables are small, and a smaller window saves no memory. */
	private static final int NARROW_WINDOW = 16;

	private static final ContentCoding FRUGAL = new SmallWindowCoding("br", memory(STREAM, 3, NARROW_WINDOW),
			(target, config) -> encoder(target,
					Encoder.Parameters.create(Math.min(3, config.get(CompressionSettings.BROTLI_QUALITY)),
							Math.min(NARROW_WINDOW, config.get(CompressionSettings.BROTLI_WINDOW))),
					config));

	@Override
	public String name() {
		return "br";
	}

	@Override
	public void load() {
		Brotli4jLoader.ensureAvailability();
		// glibc gives an encoder's tables back to the system after each body, and
		// faulting them in again takes five times as long as encoding. It stops once it
		// has seen a larger block freed. A decoder's buffer is one, and no direct memory
		try {
			new DecoderJNI.Wrapper(LARGER_THAN_THE_TABLES).destroy();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	@Override
	public byte[] encode(byte[] body, Config config) throws IOException {
		return isCopied(body.length, config) ? Encoder.compress(body, parameters(body.length, config))
				: ContentCoding.super.encode(body, config);
	}

	private static boolean isCopied(long bytes, Config config) {
		return bytes != STREAM && bytes <= Math.min(LARGEST_COPIED, blockSize(config));
	}

	@Override
	public byte[] encodeBest(byte[] body, Config config) throws IOException {
		return Encoder.compress(body, Encoder.Parameters.create(11, config.get(CompressionSettings.BROTLI_WINDOW)));
	}

	@Override
	public OutputStream encoder(OutputStream target, Config config) throws IOException {
		return encoder(target, parameters(STREAM, config), config);
	}

	private static OutputStream encoder(OutputStream target, Encoder.Parameters parameters, Config config)
			throws IOException {
		return new BlockLimit(new BrotliEncoderChannel(new OutputChannel(target), parameters), blockSize(config));
	}

	@Override
	public long memory(long bytes, Config config) {
		Encoder.Parameters parameters = parameters(isCopied(bytes, config) ? bytes : STREAM, config);
		return memory(bytes, parameters.quality(), parameters.lgwin());
	}

	/**
	 * The figures are in KB, and bound what was measured. The tables are there from the
	 * start, and the buffers grow with the body.
	 */
	private static long memory(long bytes, int quality, int window) {
		boolean wide = window > NARROW_WINDOW;
		long reach = 1L << (Math.max(NARROW_WINDOW, window) - 10);
		long tables = switch (quality) {
			case 0, 1 -> 200;
			case 2, 3 -> 280;
			case 4 -> 540;
			case 5 -> wide ? 1340 : 540;
			case 6 -> wide ? 2620 : 540;
			case 7 -> wide ? 8280 : 540;
			case 8 -> wide ? 16_480 : 540;
			case 9 -> wide ? 32_860 : 1310;
			default -> 540 + 8 * reach;
		};
		long buffers = (quality < 2) ? 0 : (quality < 4) ? 3 * reach + 310
				: 5 * reach + ((quality > 9) ? 12_000 : !wide ? 900 : (quality < 9) ? 1400 : 3700);
		if (bytes == STREAM) {
			return 1024 * (tables + buffers);
		}
		return 1024 * tables + Math.min(1024 * buffers, bytes * ((quality > 9) ? 64 : 12))
				+ ((bytes <= LARGEST_COPIED) ? bytes : 0);
	}

	@Override
	public ContentCoding frugal() {
		return FRUGAL;
	}

	@Override
	public boolean isCostly(long bytes, Config config) {
		int quality = config.get(CompressionSettings.BROTLI_QUALITY);
		return bytes > ((quality >= 10) ? 512 : (quality >= 7) ? 16 * 1024 : 128 * 1024);
	}

	private static Encoder.Parameters parameters(long bytes, Config config) {
		int quality = config.get(CompressionSettings.BROTLI_QUALITY);
		int window = config.get(CompressionSettings.BROTLI_WINDOW);
		while (window > NARROW_WINDOW && memory(bytes, quality, window) > MemoryBudget.largestEncoder(config)) {
			window--;
		}
		return Encoder.Parameters.create(quality, window);
	}

	private static int blockSize(Config config) {
		return 1 << config.get(CompressionSettings.BROTLI_BLOCK);
	}

	@Override
	public Supplier<Decoder> decoders() {
		return BrotliDecoder::new;
	}

	/**
	 * The JDK's own adapter closes when its thread is interrupted, as one is when a
	 * client leaves.
	 */
	private record OutputChannel(OutputStream out) implements WritableByteChannel {

		@Override
		public int write(ByteBuffer source) throws IOException {
			byte[] bytes = new byte[source.remaining()];
			source.get(bytes);
			this.out.write(bytes);
			return bytes.length;
		}

		@Override
		public boolean isOpen() {
			return true;
		}

		@Override
		public void close() throws IOException {
			this.out.close();
		}

	}

	/** brotli4j cannot set the block size, but a flush ends a block too. */
	private static final class BlockLimit extends OutputStream {

		private final BrotliEncoderChannel out;

		private final int blockSize;

		private int taken;

		BlockLimit(BrotliEncoderChannel encoder, int blockSize) {
			this.out = encoder;
			this.blockSize = blockSize;
		}

		@Override
		public void write(int value) throws IOException {
			write(new byte[] { (byte) value }, 0, 1);
		}

		@Override
		public void write(byte[] bytes, int offset, int length) throws IOException {
			int done = 0;
			while (done < length) {
				int count = Math.min(length - done, this.blockSize - this.taken);
				this.out.write(ByteBuffer.wrap(bytes, offset + done, count));
				done += count;
				this.taken += count;
				if (this.taken == this.blockSize) {
					flush();
				}
			}
		}

		@Override
		public void flush() throws IOException {
			this.taken = 0;
			this.out.flush();
		}

		@Override
		public void close() throws IOException {
			this.out.close();
		}

	}

}
