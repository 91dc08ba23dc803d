package io.apachemod.mod.cache.internal.rules;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

import io.apachemod.request.Table;

/**
 * The directives of a {@code Cache-Control} header (RFC 9111, 5.2).
 *
 * @param values the argument of each, by its name in lower case
 */
public record CacheControlDirectives(Map<String, String> values) {

	public static final CacheControlDirectives NONE = new CacheControlDirectives(Map.of());

	/** RFC 9111, 1.2.2: what a larger number counts as. */
	private static final long MOST_SECONDS = 1L << 31;

	public static CacheControlDirectives of(Table headers) {
		List<String> elements = headers.elements(HttpHeaders.CACHE_CONTROL);
		if (elements.isEmpty()) {
			return NONE;
		}
		Map<String, String> values = new HashMap<>(8);
		for (String element : elements) {
			String[] parts = element.split("=", 2);
			String name = parts[0].trim().toLowerCase(Locale.ROOT);
			// No space may stand beside the equals sign, and a freshness that has one
			// counts as none
			String value = (parts.length == 1) ? "" : (parts[0].endsWith(" ") ? " " : "") + unquote(parts[1]);
			values.merge(name, value, (first, later) -> merge(name, first, later));
		}
		return new CacheControlDirectives(values);
	}

	/** The first of two times counts, and the stricter of two restrictions (4.2.1). */
	private static String merge(String name, String first, String later) {
		return !(name.equals("no-cache") || name.equals("private")) ? first
				: (first.isBlank() || later.isBlank()) ? "" : first + "," + later;
	}

	static String unquote(String value) {
		return (value.length() > 1 && value.startsWith("\"") && value.endsWith("\""))
				? value.substring(1, value.length() - 1).replaceAll("\\\\(.)", "$1") : value;
	}

	public static CacheControlDirectives ofRequest(Table headers) {
		CacheControlDirectives directives = of(headers);
		return (directives.values.isEmpty() && headers.hasElement(HttpHeaders.PRAGMA, "no-cache"))
				? new CacheControlDirectives(Map.of("no-cache", "")) : directives;
	}

	/** Reads a number of seconds, or returns {@code null} if the text is none. */
	static @Nullable Duration seconds(String digits) {
		long seconds = 0;
		for (int i = 0; i < digits.length(); i++) {
			char digit = digits.charAt(i);
			if (digit < '0' || digit > '9') {
				return null;
			}
			seconds = Math.min(seconds * 10 + (digit - '0'), MOST_SECONDS);
		}
		return digits.isEmpty() ? null : Duration.ofSeconds(seconds);
	}

	public boolean has(String name) {
		return this.values.containsKey(name);
	}

	/**
	 * Tells whether a directive stands with no list of headers, and so is about the whole
	 * response.
	 */
	boolean hasUnqualified(String name) {
		return has(name) && fields(name).isEmpty();
	}

	/**
	 * Returns the headers that a directive names; none if its argument is anything else.
	 */
	List<String> fields(String name) {
		String value = this.values.get(name);
		return (value != null && value.matches("[\\w, \t!#$%&'*+.^`|~-]+"))
				? List.of(StringUtils.tokenizeToStringArray(value, ", \t")) : List.of();
	}

	boolean forbidsStale() {
		return has("must-revalidate") || has("proxy-revalidate");
	}

	/** Returns the time of a directive; a malformed one counts as zero. */
	public @Nullable Duration duration(String name) {
		String value = this.values.get(name);
		return (value != null) ? Objects.requireNonNullElse(seconds(value), Duration.ZERO) : null;
	}

}
