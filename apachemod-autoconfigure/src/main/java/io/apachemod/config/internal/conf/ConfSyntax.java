package io.apachemod.config.internal.conf;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.internal.directives.DirectiveLine;
import io.apachemod.config.internal.directives.Mistakes;

/** Turns the text of a file into lines and containers. It gives no line a meaning. */
public final class ConfSyntax {

	private static final int DEEPEST = 32;

	private ConfSyntax() {
	}

	public static List<DirectiveLine> parse(String text, String file) {
		Mistakes mistakes = new Mistakes();
		List<DirectiveLine> lines = parse(text, file, mistakes);
		mistakes.throwIfAny();
		return lines;
	}

	/** Goes on after a mistake, with what was most likely meant. */
	static List<DirectiveLine> parse(String text, String file, Mistakes mistakes) {
		List<DirectiveLine> top = new ArrayList<>();
		Deque<DirectiveLine> open = new ArrayDeque<>();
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
				accept(line, place, open.isEmpty() ? top : open.peek().body(), open, mistakes);
			}
		}
		open.forEach((section) -> mistakes.add(section.invalid("It is never closed. Add </" + section.name() + ">.")));
		return top;
	}

	private static void accept(String text, String place, List<DirectiveLine> siblings, Deque<DirectiveLine> open,
			Mistakes mistakes) {
		if (!text.startsWith("<")) {
			siblings.add(line(text, null, place));
			return;
		}
		int end = text.startsWith("</") ? text.indexOf('>') : text.lastIndexOf('>');
		if (end < 0) {
			mistakes.add(line(text.substring(1), null, place).invalid("It lacks its closing '>'."));
			end = text.length();
		}
		if (text.startsWith("</")) {
			close(line(text.substring(2, end).trim(), null, place), open, mistakes);
			return;
		}
		DirectiveLine container = line(text.substring(1, end).trim(), new ArrayList<>(), place);
		if (open.size() == DEEPEST) {
			throw container.invalid("Sections are nested more than " + DEEPEST + " deep.");
		}
		siblings.add(container);
		open.push(container);
	}

	private static void close(DirectiveLine closing, Deque<DirectiveLine> open, Mistakes mistakes) {
		DirectiveLine closed = open.poll();
		if (closed == null) {
			mistakes.add(closing.invalid("It closes a section that is not open. Remove it."));
		}
		else if (!closed.name().equalsIgnoreCase(closing.name())) {
			mistakes.add(closing.invalid("Expected </" + closed.name() + "> here."));
			if (open.stream().anyMatch((outer) -> outer.name().equalsIgnoreCase(closing.name()))) {
				close(closing, open, mistakes);
			}
		}
	}

	private static DirectiveLine line(String text, @Nullable List<DirectiveLine> children, String place) {
		String[] parts = text.split("\\s+", 2);
		return DirectiveLine.parse(parts[0], (parts.length == 2) ? parts[1] : "", children,
				parts[0] + " (" + place + ")");
	}

}
