package io.apachemod.mod.cache;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

import io.apachemod.request.Table;

/** The directives of a {@code Cache-Control} header (RFC 9111, 5.2). */
final class CacheDirectives {

	/** RFC 9111, 1.2.2: what a larger number counts as. */
	private static final long MOST_SECONDS = 1L << 31;

	private static final CacheDirectives NONE = new CacheDirectives(Map.of());

	private final Map<String, String> directives;

	private CacheDirectives(Map<String, String> directives) {
		this.directives = directives;
	}

	static CacheDirectives of(Table headers) {
		List<String> elements = headers.elements(HttpHeaders.CACHE_CONTROL);
		if (elements.isEmpty()) {
			return NONE;
		}
		Map<String, String> directives = new HashMap<>(8);
		for (String element : elements) {
			String[] parts = element.split("=", 2);
			directives.putIfAbsent(parts[0].trim().toLowerCase(Locale.ROOT),
					(parts.length == 2) ? StringUtils.deleteAny(parts[1].trim(), "\"") : "");
		}
		return new CacheDirectives(directives);
	}

	static CacheDirectives ofRequest(Table headers) {
		CacheDirectives directives = of(headers);
		return (directives == NONE && headers.hasElement(HttpHeaders.PRAGMA, "no-cache"))
				? new CacheDirectives(Map.of("no-cache", "")) : directives;
	}

	/** Reads a number of seconds; a malformed one counts as zero. */
	static Duration seconds(String digits) {
		if (digits.isEmpty() || !digits.chars().allMatch((c) -> c >= '0' && c <= '9')) {
			return Duration.ZERO;
		}
		return Duration.ofSeconds((long) Math.min(Double.parseDouble(digits), MOST_SECONDS));
	}

	boolean has(String name) {
		return this.directives.containsKey(name);
	}

	@Nullable Duration duration(String name) {
		String value = this.directives.get(name);
		return (value != null) ? seconds(value) : null;
	}

}
