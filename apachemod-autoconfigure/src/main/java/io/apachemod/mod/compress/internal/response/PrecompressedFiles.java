package io.apachemod.mod.compress.internal.response;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.compress.internal.coding.CodingRegistry;
import io.apachemod.mod.compress.internal.settings.CompressionSettings;
import io.apachemod.request.Request;

/**
 * Puts a file's encoded sibling, such as {@code app.js.br}, in its place, just before the
 * file is served.
 */
public final class PrecompressedFiles implements HandlerHook {

	private static final Map<String, String> SUFFIXES = Map.of("br", ".br", "zstd", ".zst", "gzip", ".gz");

	@Override
	public Outcome handle(Request request) {
		Path file = request.filename();
		BasicFileAttributes plain = request.fileInfo();
		if (file == null || plain == null || !plain.isRegularFile()
				|| !request.config().get(CompressionSettings.PRECOMPRESSED) || !request.pathInfo().isEmpty()
				|| !CodingNegotiation.isOpenToCoding(request.fileHeaders())) {
			return Outcome.DECLINED;
		}
		// Filters are judged on the response's type
		request.headersOut().putAll(request.fileHeaders());
		return request.outputFilters().changesContent() ? Outcome.DECLINED
				: Outcome.blocking(() -> choose(request, file, plain));
	}

	private static Outcome choose(Request request, Path file, BasicFileAttributes plain) {
		List<Sibling> siblings = request.config()
			.get(CompressionSettings.CODINGS)
			.stream()
			.map(CodingRegistry::canonical)
			.filter(SUFFIXES::containsKey)
			.flatMap((coding) -> Stream.ofNullable(sibling(file, plain, coding)))
			.toList();
		if (!siblings.isEmpty()) {
			CodingNegotiation.vary(request.headersOut());
		}
		Sibling chosen = AcceptEncoding.of(request.headersIn())
			.choose(siblings.stream()
				.filter((sibling) -> !CodingNegotiation.isSwitchedOff(sibling.coding(), request))
				.toList(), Sibling::coding);
		if (chosen != null && !request.headersIn().containsHeader(HttpHeaders.RANGE)) {
			request.filename(chosen.file(), chosen.info());
			request.fileHeaders().set(HttpHeaders.CONTENT_ENCODING, chosen.coding());
		}
		return Outcome.DECLINED;
	}

	/**
	 * One that is older than the file is out of date. Some encoders copy the file's time
	 * without its fraction.
	 */
	private static @Nullable Sibling sibling(Path file, BasicFileAttributes plain, String coding) {
		Path sibling = file.resolveSibling(file.getFileName() + SUFFIXES.get(coding));
		try {
			BasicFileAttributes info = Files.readAttributes(sibling, BasicFileAttributes.class,
					LinkOption.NOFOLLOW_LINKS);
			boolean current = info.lastModifiedTime().to(TimeUnit.SECONDS) >= plain.lastModifiedTime()
				.to(TimeUnit.SECONDS);
			return (info.isRegularFile() && current && Files.isReadable(sibling)) ? new Sibling(coding, sibling, info)
					: null;
		}
		catch (IOException none) {
			return null;
		}
	}

	private record Sibling(String coding, Path file, BasicFileAttributes info) {
	}

}
