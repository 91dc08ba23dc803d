package io.apachemod.mod.cache.internal.rules;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

import io.apachemod.request.Table;

/** Directives that are meant for this cache alone (RFC 9213). */
public final class TargetedCacheControl {

	private static final String KEY = "[a-z*][a-z0-9_.*-]*+";

	private static final String BARE_ITEM = "(?:-?\\d{1,15}(?:\\.\\d{1,3})?|\"(?:[ !#-\\[\\]-~]++|\\\\[\"\\\\])*+\"|[A-Za-z*][\\w!#$%&'*+.^`|~:/-]*+|:[A-Za-z0-9+/=]*+:|\\?[01])";

	private static final String PARAMETERS = "(?:; *+" + KEY + "(?:=" + BARE_ITEM + ")?)*+";

	/**
	 * A member of a structured field's dictionary (RFC 8941, 3.2), with the comma after
	 * it.
	 */
	private static final Pattern MEMBER = Pattern.compile("(" + KEY + ")(?:=(" + BARE_ITEM + "|\\((?: *+" + BARE_ITEM
			+ PARAMETERS + ")*+ *+\\)))?" + PARAMETERS + "[ \t]*+(?:\\z|,[ \t]*+(?!\\z))");

	private static final Set<String> TIMES = Set.of("max-age", "s-maxage", "stale-while-revalidate", "stale-if-error");

	private TargetedCacheControl() {
	}

	/**
	 * Returns the directives of the first of some fields that is valid and not empty, or
	 * {@code null}.
	 */
	public static @Nullable CacheControlDirectives of(Table headers, List<String> fields) {
		for (String field : fields) {
			String text = headers.joined(field);
			CacheControlDirectives directives = StringUtils.hasText(text) ? parse(text.trim()) : null;
			if (directives != null) {
				return directives;
			}
		}
		return null;
	}

	private static @Nullable CacheControlDirectives parse(String text) {
		Map<String, String> values = new HashMap<>(8);
		Matcher member = MEMBER.matcher(text);
		for (int start = 0; start < text.length(); start = member.end()) {
			if (!member.region(start, text.length()).lookingAt()) {
				return null;
			}
			String name = member.group(1);
			String value = Objects.requireNonNullElse(member.group(2), "?1");
			// A time must be an integer here, so its quotes stay and make it malformed
			values.put(name,
					value.equals("?1") ? "" : TIMES.contains(name) ? value : CacheControlDirectives.unquote(value));
			values.remove(name, "?0");
		}
		return new CacheControlDirectives(values);
	}

}
