package io.apachemod.mod.compress.internal.settings;

import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

import org.springframework.util.unit.DataSize;

import io.apachemod.config.ModuleSettings;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.filter.MediaTypePatterns;

/** The settings of this module. */
public final class CompressionSettings {

	public static final Setting<Boolean> PRECOMPRESSED = Setting.flag("compression.precompressed", false)
		.directive("CompressionPrecompressed")
		.override(OverrideClass.FILE_INFO)
		.help("Whether a file's .br, .zst or .gz sibling is sent in its place.");

	public static final Setting<Integer> RECOMPRESS_AFTER = Setting
		.integer("compression.recompress-after", 100, 0, Integer.MAX_VALUE)
		.directive("CompressionRecompressAfter")
		.help("After how many hits in a coding a cached body is encoded again at top quality; 0 for never.");

	public static final Setting<Integer> RECOMPRESS_CPU_PERCENT = Setting
		.integer("compression.recompress-cpu-percent", 10, 1, 100)
		.directive("CompressionRecompressCpuPercent")
		.in(Scope.SERVER)
		.help("How much of one processor that may take, over time.");

	public static final Setting<DataSize> MEMORY_LIMIT = Setting.size("compression.memory-limit", "64MB", "0", "1TB")
		.directive("CompressionMemoryLimit")
		.in(Scope.SERVER)
		.help("Most memory for all live encoders. Near it, a response gets a smaller window, a cheaper coding or none.");

	public static final Setting<Boolean> AUTO = Setting.flag("compression.auto", true)
		.help("Whether the types in compression.types are compressed where no coding filter is placed.");

	public static final Setting<List<String>> CODINGS = Setting.words("compression.codings", "br", "zstd", "gzip")
		.help("The codings on offer, in the server's preference among those that the client rates equally.");

	public static final Setting<List<String>> TYPES = Setting
		.words("compression.types", "text/*", "application/json", "application/*+json", "application/x-ndjson",
				"application/jsonl", "application/json-seq", "application/javascript", "application/x-javascript",
				"application/xml", "application/*+xml", "application/yaml", "application/wasm",
				"application/vnd.ms-fontobject", "image/svg+xml", "image/x-icon", "image/vnd.microsoft.icon",
				"font/ttf", "font/otf")
		.help("The media types that are compressed automatically. No wildcard stands for text/event-stream.");

	public static final Setting<Boolean> EVENT_STREAMS = Setting.flag("compression.event-streams", false)
		.directive("CompressionEventStreams")
		.help("Whether text/event-stream is compressed automatically too. Each open stream then holds an encoder.");

	public static final Setting<DataSize> MIN_SIZE = Setting.size("compression.min-size", "256B", "0", "16MB")
		.help("Smallest body that is compressed.");

	public static final Setting<DataSize> BUFFER_SIZE = Setting.size("deflate.buffer-size", "8096B", "64B", "16MB")
		.directive("DeflateBufferSize")
		.help("Most bytes that gzip puts out at a time for a stream, and that any coding is decoded into at a time.");

	public static final Setting<Integer> GZIP_LEVEL = Setting.integer("deflate.compression-level", 6, 1, 9)
		.directive("DeflateCompressionLevel")
		.help("Effort of gzip.");

	public static final Setting<Integer> GZIP_WINDOW = Setting.integer("deflate.window-size", 15, 1, 15)
		.directive("DeflateWindowSize")
		.help("How far gzip looks back, as a power of two. Below 9 counts as 9.");

	public static final Setting<Integer> GZIP_MEMORY = Setting.integer("deflate.mem-level", 9, 1, 9)
		.directive("DeflateMemLevel")
		.help("How much memory gzip uses.");

	public static final Setting<DataSize> INFLATE_LIMIT = Setting
		.size("deflate.inflate-limit-request-body", "1GB", "0", "1024TB")
		.directive("DeflateInflateLimitRequestBody")
		.help("Most bytes in a decoded request body; 0 for no limit. Where it is unset, limit-request-body holds.");

	public static final Setting<Integer> RATIO_LIMIT = Setting
		.integer("deflate.inflate-ratio-limit", 200, 1, Integer.MAX_VALUE)
		.directive("DeflateInflateRatioLimit")
		.help("How many times its own size a request body may decode to.");

	public static final Setting<Integer> RATIO_BURST = Setting
		.integer("deflate.inflate-ratio-burst", 3, 1, Integer.MAX_VALUE)
		.directive("DeflateInflateRatioBurst")
		.help("For how many buffers in a row the ratio limit may be passed.");

	public static final Setting<Integer> BROTLI_QUALITY = Setting.integer("brotli.compression-quality", 5, 0, 11)
		.directive("BrotliCompressionQuality")
		.help("Effort of br.");

	public static final Setting<Integer> BROTLI_WINDOW = Setting.integer("brotli.compression-window", 18, 10, 24)
		.directive("BrotliCompressionWindow")
		.help("How far br looks back, as a power of two.");

	public static final Setting<Integer> BROTLI_BLOCK = Setting
		.integer("brotli.compression-max-input-block", 24, 16, 24)
		.directive("BrotliCompressionMaxInputBlock")
		.help("Most input that br takes before it puts out a block, as a power of two.");

	public static final Setting<Integer> ZSTD_LEVEL = Setting.integer("zstd.compression-level", 3, 1, 22)
		.directive("ZstdCompressionLevel")
		.help("Effort of zstd.");

	static final Map<String, ETagAndNoteSettings> MARKS = Map.of("gzip", ETagAndNoteSettings.of("Deflate"), "br",
			ETagAndNoteSettings.of("Brotli"), "zstd", ETagAndNoteSettings.of("Zstd"));

	private CompressionSettings() {
	}

	/**
	 * Returns them all, with their checks.
	 * @param codingCheck refuses the name of a coding that there is not
	 */
	public static ModuleSettings all(Consumer<String> codingCheck) {
		Stream<Setting<?>> plain = Stream.of(PRECOMPRESSED, RECOMPRESS_AFTER, RECOMPRESS_CPU_PERCENT, MEMORY_LIMIT,
				AUTO, CODINGS, TYPES, EVENT_STREAMS, MIN_SIZE, BUFFER_SIZE, GZIP_LEVEL, GZIP_WINDOW, GZIP_MEMORY,
				INFLATE_LIMIT, RATIO_LIMIT, RATIO_BURST, BROTLI_QUALITY, BROTLI_WINDOW, BROTLI_BLOCK, ZSTD_LEVEL);
		Stream<Setting<?>> marks = MARKS.values()
			.stream()
			.flatMap((coding) -> Stream.of(coding.alterETag(), coding.notes()));
		return ModuleSettings.of(Stream.concat(plain, marks).toArray(Setting<?>[]::new))
			.named("deflate", "brotli")
			.checking(CODINGS, (names) -> names.forEach(codingCheck))
			.checking(TYPES, MediaTypePatterns::of);
	}

}
