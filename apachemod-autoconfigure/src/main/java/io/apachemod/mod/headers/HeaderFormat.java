package io.apachemod.mod.headers;

import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import io.apachemod.expr.Variables;
import io.apachemod.request.Request;

/** A header value with format codes such as {@code %D} and <code>%{NAME}e</code>. */
final class HeaderFormat {

	private static final Pattern PART = Pattern.compile("%(?:\\{([^}]*)})?(.)|\\\\[\\\\rnt]|[^%\\\\]+|.",
			Pattern.DOTALL);

	private HeaderFormat() {
	}

	static boolean isPlain(String format) {
		return !format.contains("%") && !format.contains("\\");
	}

	static Function<Request, String> compile(String format, Clock clock) {
		List<Function<Request, String>> parts = PART.matcher(format)
			.results()
			.map((part) -> part(part, clock))
			.toList();
		return (parts.size() == 1) ? parts.get(0)
				: (request) -> parts.stream().map((part) -> part.apply(request)).collect(Collectors.joining());
	}

	/** A certificate has many lines. */
	private static String inOneLine(String value) {
		return value.isEmpty() ? "(null)" : value.replace('\n', ' ');
	}

	private static Function<Request, String> part(MatchResult part, Clock clock) {
		if (part.group(2) == null) {
			String text = part.group().matches("\\\\.") ? part.group().translateEscapes() : part.group();
			return (request) -> text;
		}
		String name = Objects.requireNonNullElse(part.group(1), "");
		return switch (part.group(2)) {
			case "%" -> (request) -> "%";
			case "t" -> (request) -> "t=" + ChronoUnit.MICROS.between(Instant.EPOCH, request.startTime());
			case "D" -> (request) -> "D=" + ChronoUnit.MICROS.between(request.startTime(), clock.instant());
			case "e" ->
				(request) -> Objects.requireNonNullElse(request.env().getFirst(name), "(null)").replace('\n', ' ');
			case "s" -> Variables.ssl(name).andThen(HeaderFormat::inOneLine);
			default -> throw new IllegalArgumentException(
					"'" + part.group() + "' is no format. Use %%, %t, %D, %{NAME}e or %{NAME}s.");
		};
	}

}
