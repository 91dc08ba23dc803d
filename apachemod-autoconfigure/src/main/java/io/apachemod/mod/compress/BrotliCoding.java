package io.apachemod.mod.compress;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;
import java.util.function.Supplier;

import com.aayushatharva.brotli4j.Brotli4jLoader;
import com.aayushatharva.brotli4j.encoder.BrotliEncoderChannel;
import com.aayushatharva.brotli4j.encoder.Encoder;
import io.netty.buffer.UnpooledByteBufAllocator;

import org.springframework.core.codec.Decoder;

import io.apachemod.config.Config;

/** br, by brotli4j. */
final class BrotliCoding implements ContentCoding {

	private static final int LARGER_THAN_THE_TABLES = 4 * 1024 * 1024;

	@Override
	public String name() {
		return "br";
	}

	@Override
	public void load() {
		Brotli4jLoader.ensureAvailability();
		// glibc gives an encoder's tables back to the system after each body, and
		// faulting them in again takes five times as long as encoding. It stops once it
		// has seen a larger block freed
		UnpooledByteBufAllocator.DEFAULT.directBuffer(LARGER_THAN_THE_TABLES).release();
	}

	@Override
	public byte[] encode(byte[] body, Config config) throws IOException {
		return (body.length > blockSize(config)) ? ContentCoding.super.encode(body, config)
				: Encoder.compress(body, parameters(config));
	}

	@Override
	public byte[] encodeBest(byte[] body, Config config) throws IOException {
		return Encoder.compress(body, Encoder.Parameters.create(11, config.get(CompressionSettings.BROTLI_WINDOW)));
	}

	@Override
	public OutputStream encoder(OutputStream target, Config config) throws IOException {
		return new BlockLimit(new BrotliEncoderChannel(new Target(target), parameters(config)), blockSize(config));
	}

	@Override
	public boolean isCostly(long bytes, Config config) {
		int quality = config.get(CompressionSettings.BROTLI_QUALITY);
		return bytes > ((quality >= 10) ? 512 : (quality >= 7) ? 16 * 1024 : 128 * 1024);
	}

	private static Encoder.Parameters parameters(Config config) {
		return Encoder.Parameters.create(config.get(CompressionSettings.BROTLI_QUALITY),
				config.get(CompressionSettings.BROTLI_WINDOW));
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
	private record Target(OutputStream out) implements WritableByteChannel {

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
