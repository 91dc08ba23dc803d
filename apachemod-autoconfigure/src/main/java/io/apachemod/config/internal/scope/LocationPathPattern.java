package io.apachemod.config.internal.scope;

import java.util.Locale;
import java.util.function.BiConsumer;

import org.jspecify.annotations.Nullable;

import org.springframework.http.server.PathContainer;
import org.springframework.util.Assert;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;

import io.apachemod.config.Regex;

/** A location's path, read as the pattern of a controller's route. */
public record LocationPathPattern(PathPattern pattern) {

	/** Returns {@code null} for a path in which Spring sees no pattern. */
	public static @Nullable LocationPathPattern of(String path) {
		boolean variables = path.contains("{") || path.contains("}");
		if (!variables && !Regex.hasWildcards(path)) {
			return null;
		}
		Assert.isTrue(!variables || !path.replaceAll("\\{[^/]*}", "").contains("["),
				"Spring's patterns have no [..] outside a variable. Write it as {name:[0-9]}, or use 'match'.");
		try {
			return new LocationPathPattern(PathPatternParser.defaultInstance.parse(path));
		}
		catch (IllegalArgumentException ex) {
			Assert.isTrue(!variables, () -> "'" + path + "' is no pattern of a route: " + ex.getMessage()
					+ ". Write it as in @RequestMapping, or use 'match' with a regular expression.");
			return null;
		}
	}

	/**
	 * @param path decoded but for {@code %2F}, which stands for an encoded slash or for
	 * these three characters
	 */
	boolean matches(String path, BiConsumer<String, String> captures) {
		String encoded = path.replace("%", "%25").replace(";", "%3B");
		return matchesEncoded(encoded.replace("%252F", "%2F"), captures)
				|| (path.contains("%2F") && matchesEncoded(encoded, captures));
	}

	private boolean matchesEncoded(String path, BiConsumer<String, String> captures) {
		PathPattern.PathMatchInfo match = this.pattern.matchAndExtract(PathContainer.parsePath(path));
		if (match != null) {
			match.getUriVariables()
				.forEach((name, value) -> captures.accept("MATCH_" + name.toUpperCase(Locale.ROOT), value));
		}
		return match != null;
	}

}
