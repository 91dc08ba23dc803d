package io.apachemod.mod.cache.internal.key;

import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.PatternMatchUtils;
import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.expr.Escapes;
import io.apachemod.mod.cache.internal.CacheSettings;

/**
 * What counts of a URL. An entry keeps the shape that it was stored under, so that a
 * purge can tell whether a client's URL leads to it, wherever that shape was set.
 *
 * @param ignored patterns of the names of parameters that do not count
 * @param only patterns of those that do
 * @param sessions names that count neither in the query nor in the path
 */
public record UrlShape(List<String> ignored, List<String> only, List<String> sessions, boolean sorted) {

	static final List<String> ANY = List.of("*");

	/** All of a URL counts. */
	public static final UrlShape WHOLE = new UrlShape(List.of(), ANY, List.of(), false);

	static UrlShape of(Config config) {
		List<String> ignored = CacheSettings.names(config.get(KeySettings.IGNORE_QUERY).stream());
		List<String> only = CacheSettings.names(config.get(KeySettings.ONLY_QUERY).stream());
		boolean none = config.get(CacheSettings.IGNORE_QUERY_STRING);
		// Of the settings that contradict each other, the innermost holds
		boolean onlyHolds = false;
		for (Config.Layer layer : config.layers()) {
			onlyHolds = KeySettings.names(layer, KeySettings.ONLY_QUERY)
					|| (onlyHolds && !KeySettings.names(layer, KeySettings.IGNORE_QUERY)
							&& !KeySettings.isOn(layer, CacheSettings.IGNORE_QUERY_STRING));
		}
		onlyHolds &= !only.isEmpty();
		return new UrlShape(onlyHolds ? List.of() : ignored, onlyHolds ? only : none ? List.of() : ANY,
				CacheSettings.names(config.get(CacheSettings.IGNORE_SESSION_IDS).stream().flatMap(List::stream)),
				config.get(KeySettings.SORT_QUERY));
	}

	/** Reads what {@link #toText} has written. */
	public static UrlShape fromText(@Nullable String text) {
		List<List<String>> fields = Stream.of(Objects.toString(text, "").split(";", -1))
			.map((field) -> Stream.of(StringUtils.tokenizeToStringArray(field, "&")).map(UrlShape::decode).toList())
			.toList();
		return (fields.size() < 4) ? WHOLE
				: new UrlShape(fields.get(0), fields.get(1), fields.get(2), !fields.get(3).isEmpty());
	}

	public String toText() {
		return Stream.of(this.ignored, this.only, this.sessions)
			.map((names) -> names.stream()
				.map((name) -> URLEncoder.encode(name, StandardCharsets.UTF_8))
				.collect(Collectors.joining("&")))
			.collect(Collectors.joining(";", "", this.sorted ? ";sorted" : ";"));
	}

	public boolean isWhole() {
		return equals(WHOLE);
	}

	UrlShape withoutQuery() {
		return new UrlShape(List.of(), List.of(), this.sessions, this.sorted);
	}

	/** Returns what counts of a path and its query. */
	public String target(String target) {
		if (isWhole()) {
			return target;
		}
		String[] parts = target.split("\\?", 2);
		String query = (parts.length == 2) ? query(parts[1], (pair) -> true) : null;
		return path(parts[0]) + ((query != null) ? "?" + query : "");
	}

	String path(String path) {
		String left = path;
		for (int i = 0; i < this.sessions.size() && left.contains(";"); i++) {
			left = left.replaceAll(";" + Pattern.quote(this.sessions.get(i)) + "=[^;/]*", "");
		}
		return left;
	}

	/**
	 * Returns what counts of a query, or {@code null} if nothing does. As in Spring, only
	 * an ampersand ends a parameter.
	 * @param mayGo which pairs the shape has a say in
	 */
	@Nullable String query(String query, Predicate<String> mayGo) {
		Stream<String> pairs = pairsOf(query).filter((pair) -> counts(nameOf(pair)) || !mayGo.test(pair));
		if (this.sorted) {
			// The sort is stable, so one name's values keep their order
			pairs = pairs.map((pair) -> Map.entry(nameOf(pair), pair))
				.sorted(Map.Entry.comparingByKey())
				.map(Map.Entry::getValue);
		}
		String left = pairs.collect(Collectors.joining("&"));
		return left.isEmpty() ? null : left;
	}

	private boolean counts(String name) {
		return isNamed(name, this.only) && !isNamed(name, this.ignored) && !this.sessions.contains(name);
	}

	/**
	 * Tells whether a URL loses more than its order and the parameters named as ignored.
	 */
	boolean takesUnnamedFrom(String target) {
		return !new UrlShape(this.ignored.contains("*") ? List.of() : this.ignored, ANY, List.of(), this.sorted)
			.target(target)
			.replaceFirst("\\?$", "")
			.equals(target(target));
	}

	/** Returns the pairs of a query that are named as ignored. */
	List<String> ignoredIn(String query) {
		return pairsOf(query).filter((pair) -> !pair.isEmpty() && isNamed(nameOf(pair), this.ignored)).toList();
	}

	private static boolean isNamed(String name, List<String> patterns) {
		return patterns.stream().anyMatch((pattern) -> PatternMatchUtils.simpleMatch(pattern, name));
	}

	static Stream<String> pairsOf(String query) {
		return Stream.of(query.split("&", -1));
	}

	static String nameOf(String pair) {
		return decode(pair.split("=", 2)[0]);
	}

	static String decode(String text) {
		return Escapes.unescape(text.replace('+', ' '));
	}

}
