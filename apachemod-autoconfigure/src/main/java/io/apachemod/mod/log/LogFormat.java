package io.apachemod.mod.log;

import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

import io.apachemod.request.Request;

/**
 * A compiled format. All that a client can choose is escaped, so that it cannot forge a
 * line.
 */
final class LogFormat {

	private static final Pattern PART = Pattern
		.compile("%([!\\d,<>]*)(?:\\{([^}]*)})?([<>]?)(.?)|\\\\[\\\\rnt]|[^%\\\\]+|\\\\", Pattern.DOTALL);

	private final List<BiFunction<Request, Instant, String>> parts;

	LogFormat(String format) {
		this.parts = PART.matcher(format).results().map(LogFormat::part).toList();
	}

	String line(Request request, Instant now) {
		return this.parts.stream().map((part) -> part.apply(request, now)).collect(Collectors.joining());
	}

	private static BiFunction<Request, Instant, String> part(MatchResult part) {
		String code = part.group(4);
		if (code == null || code.equals("%")) {
			String text = (code != null) ? code
					: part.group().matches("\\\\.") ? part.group().translateEscapes() : part.group();
			return (request, now) -> text;
		}
		String modifiers = part.group(1) + part.group(3);
		List<String> statuses = List.of(StringUtils.tokenizeToStringArray(modifiers, "!,<>"));
		boolean original = modifiers.contains("<") || (!modifiers.contains(">") && "sUTDr".contains(code));
		BiFunction<Request, Instant, @Nullable Object> field = LogFormatCodes.of(code,
				Objects.requireNonNullElse(part.group(2), ""));
		return (last, now) -> {
			Request request = original ? first(last) : last;
			boolean wanted = statuses.isEmpty()
					|| statuses.contains(Integer.toString(last.status())) != modifiers.contains("!");
			Object value = wanted ? field.apply(request, now) : null;
			return (value != null) ? escape(value.toString()) : "-";
		};
	}

	private static Request first(Request request) {
		Request before = request.prev();
		return (before != null) ? first(before) : request;
	}

	private static String escape(String text) {
		StringBuilder escaped = new StringBuilder(text.length());
		for (byte next : text.getBytes(StandardCharsets.UTF_8)) {
			int named = "\"\\\b\n\r\t\013".indexOf(next);
			escaped.append((named >= 0) ? "\\" + "\"\\bnrtv".charAt(named) : (next < ' ' || next == 127)
					? "\\x" + HexFormat.of().toHexDigits(next) : String.valueOf((char) next));
		}
		return escaped.toString();
	}

}
