package io.apachemod.config.internal;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

import org.jspecify.annotations.Nullable;

/** Turns the text of a file into lines and containers. It gives no line a meaning. */
final class ConfSyntax {

	private static final int DEEPEST = 32;

	private ConfSyntax() {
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
