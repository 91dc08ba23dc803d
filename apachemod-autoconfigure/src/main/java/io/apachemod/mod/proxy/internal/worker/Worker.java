package io.apachemod.mod.proxy.internal.worker;

import java.time.Duration;
import java.util.Collections;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

/**
 * A URL with the parameters that are written for it, which httpd calls a worker.
 *
 * @param parameters as {@link Parameters} has read them
 */
public record Worker(String url, Map<String, String> parameters) {

	/** For an upstream of which nothing is said. */
	public static final Worker PLAIN = new Worker("", Map.of());

	private static final Pattern BALANCER = Pattern.compile("(?is)(balancer://[\\w.-]+)(?:[/?].*)?");

	/** Returns {@code balancer://name}, or {@code null} for a URL that names none. */
	public static @Nullable String balancerOf(String url) {
		Matcher parts = BALANCER.matcher(url);
		return parts.matches() ? parts.group(1).toLowerCase(Locale.ROOT) : null;
	}

	/** Returns this one, with another's parameters where it has none of its own. */
	public Worker over(Worker other) {
		Map<String, String> all = new TreeMap<>(other.parameters);
		all.putAll(this.parameters);
		return new Worker(this.url, Collections.unmodifiableMap(all));
	}

	/** Tells whether a URL is this one's, or one below it. */
	public boolean covers(String other) {
		int end = this.url.length();
		return other.regionMatches(true, 0, this.url, 0, end)
				&& (this.url.endsWith("/") || other.length() == end || "/?".indexOf(other.charAt(end)) >= 0);
	}

	public String text(String key, String otherwise) {
		return this.parameters.getOrDefault(key, otherwise);
	}

	public boolean isOn(String key) {
		return Boolean.parseBoolean(this.parameters.get(key));
	}

	public int number(String key, int otherwise) {
		String value = this.parameters.get(key);
		return (value != null) ? Integer.parseInt(value) : otherwise;
	}

	public Duration time(String key, Duration otherwise) {
		String value = this.parameters.get(key);
		return (value != null) ? Duration.parse(value) : otherwise;
	}

	/** Tells whether {@code status=} has a letter. */
	public boolean hasStatus(char letter) {
		return text("status", "").indexOf(letter) >= 0;
	}

	public boolean isDisabled() {
		return hasStatus('D') || hasStatus('S');
	}

}
