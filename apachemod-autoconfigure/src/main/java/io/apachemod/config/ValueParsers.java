package io.apachemod.config;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Stream;

import org.springframework.boot.convert.DurationStyle;
import org.springframework.util.StringUtils;
import org.springframework.util.unit.DataSize;
import org.springframework.util.unit.DataUnit;

/** The parsers of the built-in types. */
final class ValueParsers {

	private ValueParsers() {
	}

	static boolean flag(String text) {
		return switch (text.trim().toLowerCase(Locale.ROOT)) {
			case "on", "true", "yes", "1" -> true;
			case "off", "false", "no", "0" -> false;
			default -> throw refused(text, "true (On) or false (Off)");
		};
	}

	static int integer(String text, int min, int max) {
		return within(text, Integer::valueOf, min, max, "a whole number from " + min + " to " + max);
	}

	static DataSize size(String text, String min, String max, DataUnit bare) {
		return within(text,
				(value) -> DataSize.parse(value.toUpperCase(Locale.ROOT).replaceFirst("[KMG]$", "$0B"), bare),
				DataSize.parse(min), DataSize.parse(max), "a size from " + min + " to " + max);
	}

	static Duration duration(String text) {
		return within(text, (value) -> DurationStyle.detectAndParse(value, ChronoUnit.SECONDS), Duration.ZERO,
				Duration.ofDays(36500), "a time from 0 to 36500d, such as 500ms, 30s or 1h");
	}

	static <E extends Enum<E>> E choice(String text, Class<E> type) {
		StringJoiner names = new StringJoiner(", ", "one of ", "");
		// YAML reads a bare On or Off as a boolean
		String meant = text.equals("true") ? "on" : text.equals("false") ? "off" : text;
		for (E constant : type.getEnumConstants()) {
			if (letters(constant.name()).equalsIgnoreCase(letters(meant))) {
				return constant;
			}
			names.add(constant.name().toLowerCase(Locale.ROOT).replace('_', '-'));
		}
		throw refused(text, names.toString());
	}

	static <R> List<R> concat(List<R> first, List<R> second) {
		return Stream.concat(first.stream(), second.stream()).toList();
	}

	private static String letters(String name) {
		return StringUtils.deleteAny(name, "-_ ");
	}

	private static <T extends Comparable<T>> T within(String text, Function<String, T> parser, T min, T max,
			String allowed) {
		T value;
		try {
			value = parser.apply(text.trim());
		}
		catch (IllegalArgumentException | ArithmeticException ex) {
			throw refused(text, allowed);
		}
		if (value.compareTo(min) < 0 || value.compareTo(max) > 0) {
			throw refused(text, allowed);
		}
		return value;
	}

	private static IllegalArgumentException refused(String text, String allowed) {
		return new IllegalArgumentException("'" + text + "' is not allowed. Use " + allowed + ".");
	}

}
