package io.apachemod.mod.cache.internal.key;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

import io.apachemod.request.Table;

/**
 * Writes a request header so that values which mean the same read the same (RFC 9111,
 * 4.1).
 */
final class VaryValues {

	/** Their letter case does not count, and weights say all about their order. */
	private static final Set<String> WEIGHTED = Set.of("accept-language", "accept-encoding", "accept-charset");

	/** A comma in these separates nothing, so the space beside it may count. */
	private static final Set<String> OPAQUE = Set.of("cookie", "authorization", "user-agent", "referer", "origin");

	private VaryValues() {
	}

	/**
	 * Returns an empty text for a header that is absent, and never for one that is there.
	 */
	static String of(Table request, String name) {
		if (!request.containsHeader(name)) {
			return "";
		}
		if (OPAQUE.contains(name)) {
			return "=" + request.joined(name);
		}
		List<String> elements = request.elements(name);
		return "=" + (WEIGHTED.contains(name) ? weighted(elements).sorted().collect(Collectors.joining(","))
				: String.join(",", elements));
	}

	private static Stream<String> weighted(List<String> elements) {
		return elements.stream()
			.map((element) -> StringUtils.trimAllWhitespace(element)
				.toLowerCase(Locale.ROOT)
				.replaceFirst(";q=1(\\.0*)?$", ""));
	}

	/**
	 * Returns the one language that a request rates above all others, or {@code null}.
	 */
	static @Nullable String favouriteLanguage(Table request) {
		List<String> best = weighted(request.elements(HttpHeaders.ACCEPT_LANGUAGE))
			.filter((range) -> !range.contains(";"))
			.toList();
		return (best.size() == 1) ? best.get(0) : null;
	}

}
