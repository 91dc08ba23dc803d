package io.apachemod.config.internal.text;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.function.Consumer;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

/**
 * Reads text as people save it.
 */
public final class TextFiles {

	private TextFiles() {
	}

	/**
	 * Decodes a file however it was saved. Without a byte-order mark, each line is UTF-8
	 * if it can be, and else Windows-1252.
	 * @param guessed is told of each line that is no UTF-8, unless it is a comment
	 */
	public static String decode(byte[] bytes, Consumer<String> guessed) {
		Charset wide = wideCharset(bytes);
		if (wide != null) {
			return new String(bytes, wide);
		}
		return new String(bytes, StandardCharsets.ISO_8859_1).lines().map((line) -> {
			byte[] raw = line.getBytes(StandardCharsets.ISO_8859_1);
			String utf8 = new String(raw, StandardCharsets.UTF_8);
			if (!utf8.contains("\uFFFD")) {
				return utf8;
			}
			String legacy = new String(raw, Charset.forName("windows-1252"));
			if (!legacy.stripLeading().startsWith("#")) {
				guessed.accept(legacy.strip());
			}
			return legacy;
		}).collect(Collectors.joining("\n"));
	}

	private static @Nullable Charset wideCharset(byte[] bytes) {
		String start = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
		if (start.matches("fffe0000|..000000")) {
			return Charset.forName("UTF-32LE");
		}
		if (start.matches("0000....")) {
			return Charset.forName("UTF-32BE");
		}
		return start.matches("(fffe|..00).*") ? StandardCharsets.UTF_16LE
				: start.matches("(feff|00..).*") ? StandardCharsets.UTF_16BE : null;
	}

}
