package io.apachemod.config.internal;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

/** Turns the bytes of a file into lines and containers. It gives no line a meaning. */
final class ConfSyntax {

	private static final int DEEPEST = 32;

	private ConfSyntax() {
	}

	/**
	 * Decodes a file however it was saved. Without a byte-order mark, each line is UTF-8
	 * if it can be, and else Windows-1252.
	 */
	static String decode(byte[] bytes, Consumer<String> guessed) {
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

	static List<Line> parse(String text, String file) {
		List<Line> top = new ArrayList<>();
		Deque<Line> open = new ArrayDeque<>();
		List<String> physical = text.replace("\uFEFF", "").lines().toList();
		int next = 0;
		while (next < physical.size()) {
			String place = file + ", line " + (next + 1);
			StringBuilder joined = new StringBuilder(physical.get(next++));
			while (!joined.isEmpty() && joined.charAt(joined.length() - 1) == '\\' && next < physical.size()) {
				joined.deleteCharAt(joined.length() - 1).append(physical.get(next++));
			}
			// Web pages indent their examples with no-break spaces, and editors of old
			// end a file with Ctrl-Z
			String line = joined.toString().replaceFirst("^[\\h\\x1a]+", "").stripTrailing();
			if (!line.isEmpty() && !line.startsWith("#")) {
				accept(line, place, open.isEmpty() ? top : open.peek().body(), open);
			}
		}
		if (!open.isEmpty()) {
			throw open.peek().invalid("It is never closed. Add </" + open.peek().name() + ">.");
		}
		return top;
	}

	private static void accept(String text, String place, List<Line> siblings, Deque<Line> open) {
		if (!text.startsWith("<")) {
			siblings.add(line(text, null, place));
			return;
		}
		int end = text.startsWith("</") ? text.indexOf('>') : text.lastIndexOf('>');
		if (end < 0) {
			throw line(text.substring(1), null, place).invalid("It lacks its closing '>'.");
		}
		if (text.startsWith("</")) {
			Line closed = open.poll();
			Line closing = line(text.substring(2, end).trim(), null, place);
			if (closed == null || !closed.name().equalsIgnoreCase(closing.name())) {
				throw closing.invalid((closed != null) ? "Expected </" + closed.name() + "> here."
						: "It closes a section that is not open.");
			}
			return;
		}
		Line container = line(text.substring(1, end).trim(), new ArrayList<>(), place);
		if (open.size() == DEEPEST) {
			throw container.invalid("Sections are nested more than " + DEEPEST + " deep.");
		}
		siblings.add(container);
		open.push(container);
	}

	private static Line line(String text, @Nullable List<Line> children, String place) {
		String[] parts = text.split("\\s+", 2);
		return Line.parse(parts[0], (parts.length == 2) ? parts[1] : "", children, parts[0] + " (" + place + ")");
	}

}
