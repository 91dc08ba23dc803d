package io.apachemod.request;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.function.ToIntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/** The three forms of a date (RFC 9110, 5.6.7), in any letter case, and no others. */
final class HttpDates {

	private static final List<String> MONTHS = List.of("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep",
			"oct", "nov", "dec");

	private static final String DAY = "(?:mon|tue|wed|thu|fri|sat|sun)";

	private static final String TIME = " (?<hour>\\d\\d):(?<minute>\\d\\d):(?<second>\\d\\d) ";

	private static final List<Pattern> FORMS = Stream
		.of(DAY + ", (?<day>\\d\\d) (?<month>\\w{3}) (?<year>\\d{4})" + TIME + "gmt",
				"(?:mon|tues|wednes|thurs|fri|satur|sun)day, (?<day>\\d\\d)-(?<month>\\w{3})-(?<year>\\d\\d)" + TIME
						+ "gmt",
				DAY + " (?<month>\\w{3}) (?<day>[ \\d]\\d)" + TIME + "(?<year>\\d{4})")
		.map(Pattern::compile)
		.toList();

	/** Two digits below this are a year of this century, and the others of the last. */
	private static final int PIVOT = 70;

	private static volatile Written last = new Written(0, write(Instant.EPOCH));

	private HttpDates() {
	}

	/** Writes the first form. Nearly always it is the same second as last time. */
	static String format(Instant instant) {
		Written known = last;
		if (known.second != instant.getEpochSecond()) {
			known = new Written(instant.getEpochSecond(), write(instant));
			last = known;
		}
		return known.text;
	}

	/** Several times faster than a {@code DateTimeFormatter}. */
	private static String write(Instant instant) {
		LocalDateTime time = LocalDateTime.ofEpochSecond(instant.getEpochSecond(), 0, ZoneOffset.UTC);
		int day = 3 * (time.getDayOfWeek().getValue() - 1);
		int month = 3 * (time.getMonthValue() - 1);
		return "MonTueWedThuFriSatSun".substring(day, day + 3) + ", " + padded(time.getDayOfMonth(), 2) + " "
				+ "JanFebMarAprMayJunJulAugSepOctNovDec".substring(month, month + 3) + " " + padded(time.getYear(), 4)
				+ " " + padded(time.getHour(), 2) + ":" + padded(time.getMinute(), 2) + ":"
				+ padded(time.getSecond(), 2) + " GMT";
	}

	private static String padded(int number, int width) {
		String digits = Integer.toString(number);
		return (digits.length() < width) ? "0".repeat(width - digits.length()) + digits : digits;
	}

	static @Nullable Instant parse(String text) {
		String lowerCase = text.trim().toLowerCase(Locale.ROOT);
		for (Pattern form : FORMS) {
			Matcher date = form.matcher(lowerCase);
			if (date.matches()) {
				return instantOf(date);
			}
		}
		return null;
	}

	private static @Nullable Instant instantOf(Matcher date) {
		ToIntFunction<String> field = (name) -> Integer.parseInt(date.group(name).trim());
		int year = field.applyAsInt("year");
		int century = (date.group("year").length() == 4) ? 0 : (year < PIVOT) ? 2000 : 1900;
		int second = field.applyAsInt("second");
		try {
			return LocalDateTime
				.of(century + year, MONTHS.indexOf(date.group("month")) + 1, field.applyAsInt("day"),
						field.applyAsInt("hour"), field.applyAsInt("minute"), (second == 60) ? 59 : second)
				.toInstant(ZoneOffset.UTC);
		}
		catch (DateTimeException noSuchDay) {
			return null;
		}
	}

	private record Written(long second, String text) {
	}

}
