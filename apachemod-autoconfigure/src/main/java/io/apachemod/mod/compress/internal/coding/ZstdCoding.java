package io.apachemod.mod.compress.internal.coding;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.function.Supplier;

import com.github.luben.zstd.EndDirective;
import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import com.github.luben.zstd.ZstdOutputStreamNoFinalizer;
import com.github.luben.zstd.util.Native;

import org.springframework.core.codec.Decoder;

import io.apachemod.config.Config;
import io.apachemod.mod.compress.ContentCoding;
import io.apachemod.mod.compress.internal.settings.CompressionSettings;

/** zstd, by zstd-jni. */
final class ZstdCoding implements ContentCoding {

	/** 8 MB, the most that HTTP allows in either direction (RFC 9659). */
	private static final int LARGEST_WINDOW = 23;

	/** Up to here, zstd's own choice of window is within the limit. */
	private static final int LAST_ORDINARY_LEVEL = 19;

	private static final int STEP = 64 * 1024;

	/** What a stream takes at each level from 1, in KB, as measured. */
	private static final int[] STREAM_MEMORY = { 1337, 2041, 3577, 4857, 5401, 5401, 7929, 7929, 15_097, 25_337, 25_337,
			45_821, 37_629, 54_013, 70_397, 37_871, 58_253, 58_881, 91_649, 173_569, 337_409, 665_089 };

	/** 2 MB, for a level that would take too much with its own. */
	private static final int NARROW_WINDOW = 21;

	private static final int NARROW_TABLES = 20;

	private static final long NARROW_MEMORY = 11_800 * 1024;

	/** zstd-jni gives each stream this much of the heap as well. */
	private static final long OUTPUT_BUFFER = 129 * 1024;

	/** A window of 16 KB. */
	private static final ContentCoding FRUGAL = new SmallWindowCoding("zstd", 165 * 1024 + OUTPUT_BUFFER, (target,
			config) -> new ZstdOutputStreamNoFinalizer(target, Math.min(3, config.get(CompressionSettings.ZSTD_LEVEL)))
				.setWindowLog(14)
				.setHashLog(12)
				.setChainLog(12));

	@Override
	public String name() {
		return "zstd";
	}

	@Override
	public void load() {
		Native.load();
	}

	@Override
	public byte[] encode(byte[] body, Config config) {
		int level = config.get(CompressionSettings.ZSTD_LEVEL);
		try (ZstdCompressCtx context = new ZstdCompressCtx()) {
			context.setLevel(level).setWindowLog(window(level));
			if (isNarrowed(body.length, config)) {
				context.setWindowLog(NARROW_WINDOW).setHashLog(NARROW_TABLES).setChainLog(NARROW_TABLES);
			}
			return isCostly(body.length, config) ? encodeCostly(body, context) : context.compress(body);
		}
	}

	@Override
	public byte[] encodeBest(byte[] body, Config config) {
		try (ZstdCompressCtx context = new ZstdCompressCtx()) {
			return encodeCostly(body, context.setLevel(LAST_ORDINARY_LEVEL));
		}
	}

	private static byte[] encodeCostly(byte[] body, ZstdCompressCtx context) {
		byte[] encoded = OffHeapInput.encode(body, (int) Zstd.compressBound(body.length),
				(input, output) -> context.compress(output, input));
		return (encoded != null) ? encoded : encodeInSteps(body, context);
	}

	/**
	 * Unlike a stream, this knows the length, and makes no larger tables than it needs.
	 */
	private static byte[] encodeInSteps(byte[] body, ZstdCompressCtx context) {
		context.setPledgedSrcSize(body.length);
		ByteArrayOutputStream encoded = new ByteArrayOutputStream();
		ByteBuffer input = ByteBuffer.wrap(body);
		ByteBuffer output = ByteBuffer.allocate(STEP);
		boolean ended = false;
		while (!ended) {
			input.limit((int) Math.min(body.length, (long) input.position() + STEP));
			boolean last = input.limit() == body.length;
			ended = context.compressByteBufferStream(output.clear(), input,
					last ? EndDirective.END : EndDirective.CONTINUE) && last;
			encoded.write(output.array(), 0, output.position());
		}
		return encoded.toByteArray();
	}

	@Override
	public OutputStream encoder(OutputStream target, Config config) throws IOException {
		int level = config.get(CompressionSettings.ZSTD_LEVEL);
		ZstdOutputStreamNoFinalizer encoder = new ZstdOutputStreamNoFinalizer(target, level);
		return isNarrowed(STREAM, config)
				? encoder.setWindowLog(NARROW_WINDOW).setHashLog(NARROW_TABLES).setChainLog(NARROW_TABLES)
				: encoder.setWindowLog(window(level));
	}

	@Override
	public long memory(long bytes, Config config) {
		return (isNarrowed(bytes, config) ? NARROW_MEMORY : ownMemory(bytes, config))
				+ ((bytes == STREAM) ? OUTPUT_BUFFER : isCostly(bytes, config) ? OffHeapInput.memory(bytes) : 0);
	}

	/** zstd fits its window and tables to a body whose length it knows. */
	private static long ownMemory(long bytes, Config config) {
		long stream = STREAM_MEMORY[config.get(CompressionSettings.ZSTD_LEVEL) - 1] * 1024L;
		return (bytes == STREAM) ? stream : Math.min(stream, 256 * 1024 + 40 * bytes);
	}

	private static boolean isNarrowed(long bytes, Config config) {
		return ownMemory(bytes, config) > Math.max(NARROW_MEMORY, MemoryBudget.largestEncoder(config));
	}

	@Override
	public ContentCoding frugal() {
		return FRUGAL;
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
		public long memory(long decoded) {
			return 512 * 1024 + Math.min(decoded, 1 << LARGEST_WINDOW);
		}

		@Override
		public void close() {
			this.context.close();
		}

	}

}
