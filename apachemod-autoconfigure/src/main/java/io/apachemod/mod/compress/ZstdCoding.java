package io.apachemod.mod.compress;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.function.Supplier;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import com.github.luben.zstd.ZstdOutputStreamNoFinalizer;
import com.github.luben.zstd.util.Native;

import org.springframework.core.codec.Decoder;

import io.apachemod.config.Config;

/** zstd, by zstd-jni. */
final class ZstdCoding implements ContentCoding {

	/** 8 MB, the most that HTTP allows in either direction (RFC 9659). */
	private static final int LARGEST_WINDOW = 23;

	/** Up to here, zstd's own choice of window is within the limit. */
	private static final int LAST_ORDINARY_LEVEL = 19;

	@Override
	public String name() {
		return "zstd";
	}

	@Override
	public void load() {
		Native.load();
	}

	@Override
	public byte[] encode(byte[] body, Config config) throws IOException {
		return (body.length > OffHeap.LARGEST) ? ContentCoding.super.encode(body, config)
				: encode(body, config.get(CompressionSettings.ZSTD_LEVEL), isCostly(body.length, config));
	}

	@Override
	public byte[] encodeBest(byte[] body, Config config) {
		return encode(body, LAST_ORDINARY_LEVEL, true);
	}

	private static byte[] encode(byte[] body, int level, boolean costly) {
		try (ZstdCompressCtx context = new ZstdCompressCtx()) {
			context.setLevel(level).setWindowLog(window(level));
			return costly ? OffHeap.encode(body, (int) Zstd.compressBound(body.length),
					(input, output) -> context.compress(output, input)) : context.compress(body);
		}
	}

	@Override
	public OutputStream encoder(OutputStream target, Config config) throws IOException {
		int level = config.get(CompressionSettings.ZSTD_LEVEL);
		return new ZstdOutputStreamNoFinalizer(target, level).setWindowLog(window(level));
	}

	private static int window(int level) {
		return (level > LAST_ORDINARY_LEVEL) ? LARGEST_WINDOW : 0;
	}

	@Override
	public boolean isCostly(long bytes, Config config) {
		int level = config.get(CompressionSettings.ZSTD_LEVEL);
		return bytes > ((level >= 13) ? 2 * 1024 : (level >= 7) ? 32 * 1024 : 512 * 1024);
	}

	@Override
	public Supplier<Decoder> decoders() {
		return ZstdDecoder::new;
	}

	private static final class ZstdDecoder implements Decoder {

		private final ZstdDecompressCtx context = new ZstdDecompressCtx().setLongMax(LARGEST_WINDOW);

		private boolean complete;

		/** zstd fails after 16 calls that have nothing to do. */
		private boolean mayHaveMore;

		@Override
		public void decode(ByteBuffer input, ByteBuffer output) throws IOException {
			try {
				if (input.hasRemaining() || this.mayHaveMore) {
					this.complete = this.context.decompressByteBufferStream(output, input);
					this.mayHaveMore = !this.complete && !output.hasRemaining();
				}
			}
			catch (ZstdException ex) {
				throw new IOException(ex);
			}
		}

		@Override
		public boolean isComplete() {
			return this.complete;
		}

		@Override
		public void close() {
			this.context.close();
		}

	}

}
