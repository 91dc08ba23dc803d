package io.apachemod.mod.include;

import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.IsoFields;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/** Writes sizes as httpd does, and times as strftime does in the C locale. */
final class Formats {

	/** From here on, a size is written in the next unit. */
	private static final int NEXT_UNIT = 973;

	private static final Pattern CONVERSION = Pattern.compile("%([-_0^]?)[EO]?(.)");

	private static final Map<String, DateTimeFormatter> PATTERNS = Stream
		.of("a=EEE", "A=EEEE", "b=MMM", "h=MMM", "B=MMMM", "c=EEE MMM ppd HH:mm:ss yyyy", "d=dd", "D=MM/dd/yy", "e=ppd",
				"F=yyyy-MM-dd", "H=HH", "I=hh", "j=DDD", "k=ppH", "l=pph", "m=MM", "M=mm", "p=a", "r=hh:mm:ss a",
				"R=HH:mm", "S=ss", "T=HH:mm:ss", "x=MM/dd/yy", "X=HH:mm:ss", "y=yy", "Y=yyyy", "z=xx", "Z=zzz")
		.collect(Collectors.toMap((entry) -> entry.substring(0, 1),
				(entry) -> DateTimeFormatter.ofPattern(entry.substring(2), Locale.US)));

	private Formats() {
	}

	static String size(long bytes, boolean exact) {
		if (exact) {
			return String.format(Locale.US, "%,d", bytes);
		}
		if (bytes < NEXT_UNIT) {
			return String.format(Locale.US, "%3d ", bytes);
		}
		int unit = 0;
		long smaller = bytes;
		for (; smaller / 1024 >= NEXT_UNIT; unit++) {
			smaller /= 1024;
		}
		return String.format(Locale.US, (smaller < 9 * 1024 + NEXT_UNIT) ? "%.1f%c" : "%3.0f%c", smaller / 1024.0,
				"KMGTPE".charAt(unit));
	}

	static String time(String format, ZonedDateTime time) {
		return CONVERSION.matcher(format).replaceAll((conversion) -> {
			String text = convert(conversion.group(2), time);
			return Matcher.quoteReplacement((text != null) ? flagged(conversion.group(1), text) : conversion.group());
		});
	}

	private static @Nullable String convert(String letter, ZonedDateTime time) {
		int weekday = time.getDayOfWeek().getValue();
		return switch (letter) {
			case "%" -> "%";
			case "n" -> "\n";
			case "t" -> "\t";
			case "s" -> Long.toString(time.toEpochSecond());
			case "u" -> Integer.toString(weekday);
			case "w" -> Integer.toString(weekday % 7);
			case "P" -> (time.getHour() < 12) ? "am" : "pm";
			case "C" -> twoDigits(time.getYear() / 100);
			case "G" -> Integer.toString(time.get(IsoFields.WEEK_BASED_YEAR));
			case "g" -> twoDigits(time.get(IsoFields.WEEK_BASED_YEAR) % 100);
			case "V" -> twoDigits(time.get(IsoFields.WEEK_OF_WEEK_BASED_YEAR));
			case "U" -> twoDigits((time.getDayOfYear() + 6 - weekday % 7) / 7);
			case "W" -> twoDigits((time.getDayOfYear() + 7 - weekday) / 7);
			default -> PATTERNS.containsKey(letter) ? PATTERNS.get(letter).format(time) : null;
		};
	}

	private static String flagged(String flag, String text) {
		return switch (flag) {
			case "-" -> text.replaceFirst("^[0 ]+(?=\\d+$)", "");
			case "_" -> text.replaceFirst("^0(?=\\d+$)", " ");
			case "0" -> text.replaceFirst("^ ", "0");
			case "^" -> text.toUpperCase(Locale.ROOT);
			default -> text;
		};
	}

	private static String twoDigits(int number) {
		return ((number < 10) ? "0" : "") + number;
	}

}
