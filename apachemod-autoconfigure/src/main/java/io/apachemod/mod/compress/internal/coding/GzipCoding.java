package io.apachemod.mod.compress.internal.coding;

import java.io.IOException;
import java.io.OutputStream;
import java.util.function.Supplier;
import java.util.zip.GZIPOutputStream;

import com.fulcrumgenomics.jlibdeflate.LibdeflateCompressor;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.codec.Decoder;

import io.apachemod.config.Config;
import io.apachemod.config.Setting;
import io.apachemod.mod.compress.ContentCoding;
import io.apachemod.mod.compress.internal.settings.CompressionSettings;

/**
 * gzip: libdeflate for whole bodies, the JDK for streams, and JZlib for what neither can
 * be told.
 */
final class GzipCoding implements ContentCoding {

	private static final Log logger = LogFactory.getLog(GzipCoding.class);

	private static final int LIBDEFLATES_BEST = 12;

	private static final long LIBDEFLATE_MEMORY = 660 * 1024;

	private static final long JDK_MEMORY = 264 * 1024;

	/** A window of 4 KB. */
	private static final ContentCoding FRUGAL = new SmallWindowCoding("gzip", TunedGzipStream.memory(1024, 12, 5),
			(target, config) -> new TunedGzipStream(target, 1024, config.get(CompressionSettings.GZIP_LEVEL), 12, 5));

	private volatile boolean libdeflate;

	@Override
	public String name() {
		return "gzip";
	}

	@Override
	public void load() {
		try {
			new LibdeflateCompressor().close();
			this.libdeflate = true;
		}
		catch (LinkageError | RuntimeException ex) {
			logger.warn("gzip is slower than it could be, because libdeflate did not load: "
					+ NestedExceptionUtils.getMostSpecificCause(ex));
		}
	}

	@Override
	public byte[] encode(byte[] body, Config config) throws IOException {
		byte[] encoded = (this.libdeflate && !isTuned(config))
				? encode(body, config.get(CompressionSettings.GZIP_LEVEL), isCostly(body.length, config)) : null;
		return (encoded != null) ? encoded : ContentCoding.super.encode(body, config);
	}

	@Override
	public byte @Nullable [] encodeBest(byte[] body, Config config) {
		return (this.libdeflate && !isTuned(config)) ? encode(body, LIBDEFLATES_BEST, true) : null;
	}

	private static byte @Nullable [] encode(byte[] body, int level, boolean costly) {
		try (LibdeflateCompressor compressor = new LibdeflateCompressor(level)) {
			return costly
					? OffHeapInput.encode(body, compressor.gzipCompressBound(body.length), compressor::gzipCompress)
					: compressor.gzipCompress(body);
		}
	}

	@Override
	public OutputStream encoder(OutputStream target, Config config) throws IOException {
		int level = config.get(CompressionSettings.GZIP_LEVEL);
		int bufferSize = (int) config.get(CompressionSettings.BUFFER_SIZE).toBytes();
		return isTuned(config) ? new TunedGzipStream(target, bufferSize, level,
				config.get(CompressionSettings.GZIP_WINDOW), config.get(CompressionSettings.GZIP_MEMORY))
				: new JdkStream(target, bufferSize, level);
	}

	@Override
	public long memory(long bytes, Config config) {
		int bufferSize = (int) config.get(CompressionSettings.BUFFER_SIZE).toBytes();
		if (isTuned(config)) {
			return TunedGzipStream.memory(bufferSize, config.get(CompressionSettings.GZIP_WINDOW),
					config.get(CompressionSettings.GZIP_MEMORY));
		}
		return (bytes == STREAM || !this.libdeflate) ? JDK_MEMORY + bufferSize
				: LIBDEFLATE_MEMORY + OffHeapInput.memory(bytes);
	}

	@Override
	public ContentCoding frugal() {
		return FRUGAL;
	}

	private static boolean isTuned(Config config) {
		return isChanged(CompressionSettings.GZIP_WINDOW, config) || isChanged(CompressionSettings.GZIP_MEMORY, config);
	}

	private static boolean isChanged(Setting<Integer> setting, Config config) {
		return !config.get(setting).equals(setting.defaultValue());
	}

	@Override
	public Supplier<Decoder> decoders() {
		return GzipDecoder::new;
	}

	private static final class JdkStream extends GZIPOutputStream {

		JdkStream(OutputStream target, int bufferSize, int level) throws IOException {
			super(target, bufferSize, true);
			this.def.setLevel(level);
		}

	}

}
