package io.apachemod.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** Seeded bodies. */
public final class Bodies {

	private static final List<String> WORDS = List.of("bucket", "brigade", "pool", "filter", "hook", "phase", "the",
			"of", "and", "request", "response", "cache", "server", "module", "header", "stream");

	private Bodies() {
	}

	/** Returns ASCII that compresses about as prose does. */
	public static String text(int length) {
		Random random = new Random(length);
		StringBuilder text = new StringBuilder(length + 16);
		while (text.length() < length) {
			text.append(WORDS.get(random.nextInt(WORDS.size())))
				.append((random.nextInt(8) == 0) ? random.nextInt(10_000) + "\n" : " ");
		}
		return text.substring(0, length);
	}

	public static byte[] bytes(int length) {
		return text(length).getBytes(StandardCharsets.US_ASCII);
	}

	/** Cuts bytes into pieces of up to {@code most}, empty ones among them. */
	public static List<byte[]> fragments(byte[] bytes, int most, long seed) {
		Random random = new Random(seed);
		List<byte[]> fragments = new ArrayList<>();
		int start = 0;
		while (start < bytes.length) {
			int end = Math.min(bytes.length, start + random.nextInt(most + 1));
			fragments.add(Arrays.copyOfRange(bytes, start, end));
			start = end;
		}
		return fragments;
	}

	public static Path file(String suffix, byte[] content) {
		try {
			return Files.write(Files.createTempFile(Files.createDirectories(Path.of("target")), "body", suffix),
					content);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

}
