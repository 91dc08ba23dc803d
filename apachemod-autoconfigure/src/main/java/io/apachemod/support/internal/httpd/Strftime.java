package io.apachemod.support.internal.httpd;

import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.IsoFields;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * Writes times as strftime does in the C locale. A conversion that it does not know stays
 * as it is written.
 */
public final class Strftime {

	private static final Pattern CONVERSION = Pattern.compile("%([-_0^]?)[EO]?(.)");

	private static final Map<String, DateTimeFormatter> PATTERNS = Stream
		.of("a=EEE", "A=EEEE", "b=MMM", "h=MMM", "B=MMMM", "c=EEE MMM ppd HH:mm:ss yyyy", "d=dd", "D=MM/dd/yy", "e=ppd",
				"F=yyyy-MM-dd", "H=HH", "I=hh", "j=DDD", "k=ppH", "l=pph", "m=MM", "M=mm", "p=a", "r=hh:mm:ss a",
				"R=HH:mm", "S=ss", "T=HH:mm:ss", "x=MM/dd/yy", "X=HH:mm:ss", "y=yy", "Y=yyyy", "z=xx", "Z=zzz")
		.collect(Collectors.toMap((entry) -> entry.substring(0, 1),
				(entry) -> DateTimeFormatter.ofPattern(entry.substring(2), Locale.US)));

	private final List<Function<ZonedDateTime, String>> parts = new ArrayList<>();

	public Strftime(String format) {
		int end = 0;
		for (MatchResult found : CONVERSION.matcher(format).results().toList()) {
			Function<ZonedDateTime, String> conversion = conversion(found.group(2));
			if (conversion != null) {
				String flag = found.group(1);
				addText(format.substring(end, found.start()));
				this.parts.add((time) -> flagged(flag, conversion.apply(time)));
				end = found.end();
			}
		}
		addText(format.substring(end));
	}

	private void addText(String text) {
		this.parts.add((time) -> text);
	}

	public String format(ZonedDateTime time) {
		StringBuilder text = new StringBuilder();
		this.parts.forEach((part) -> text.append(part.apply(time)));
		return text.toString();
	}

	private static @Nullable Function<ZonedDateTime, String> conversion(String letter) {
		return switch (letter) {
			case "%" -> (time) -> "%";
			case "n" -> (time) -> "\n";
			case "t" -> (time) -> "\t";
			case "s" -> (time) -> Long.toString(time.toEpochSecond());
			case "u" -> (time) -> Integer.toString(weekday(time));
			case "w" -> (time) -> Integer.toString(weekday(time) % 7);
			case "P" -> (time) -> (time.getHour() < 12) ? "am" : "pm";
			case "C" -> (time) -> twoDigits(time.getYear() / 100);
			case "G" -> (time) -> Integer.toString(time.get(IsoFields.WEEK_BASED_YEAR));
			case "g" -> (time) -> twoDigits(time.get(IsoFields.WEEK_BASED_YEAR) % 100);
			case "V" -> (time) -> twoDigits(time.get(IsoFields.WEEK_OF_WEEK_BASED_YEAR));
			case "U" -> (time) -> twoDigits((time.getDayOfYear() + 6 - weekday(time) % 7) / 7);
			case "W" -> (time) -> twoDigits((time.getDayOfYear() + 7 - weekday(time)) / 7);
			default -> PATTERNS.containsKey(letter) ? PATTERNS.get(letter)::format : null;
		};
	}

	private static int weekday(ZonedDateTime time) {
		return time.getDayOfWeek().getValue();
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
