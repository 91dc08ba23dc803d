package io.apachemod.support.internal.request;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.ConcurrentLruCache;

import io.apachemod.support.internal.net.DefaultPorts;

/**
 * The start of an upstream's URL, in lower case.
 *
 * @param name what makes two the same: host and port whatever the scheme, or the name of
 * a balancer or a worker
 */
public record UpstreamAddress(String scheme, String host, int port, String name) {

	private static final Pattern ORIGIN = Pattern
		.compile("(?i)(https?|wss?|ajp|h2c?|balancer|jk)://([\\w.-]+|\\[[0-9a-f:.]+])(?::(\\d{1,5}))?");

	/** A configuration has few, and every request asks for one several times. */
	private static final ConcurrentLruCache<String, Optional<UpstreamAddress>> PARSED = new ConcurrentLruCache<>(256,
			UpstreamAddress::parse);

	/** Returns {@code null} for a URL with no fixed upstream. */
	public static @Nullable UpstreamAddress of(String url) {
		return PARSED.get(url.substring(0, end(url))).orElse(null);
	}

	/** Returns where the path, the query or a group of a pattern begins. */
	public static int end(String url) {
		int end = url.indexOf("://");
		if (end < 0) {
			return 0;
		}
		end += 3;
		while (end < url.length() && "/?$".indexOf(url.charAt(end)) < 0) {
			end++;
		}
		return end;
	}

	private static Optional<UpstreamAddress> parse(String origin) {
		Matcher parts = ORIGIN.matcher(origin);
		if (!parts.matches()) {
			return Optional.empty();
		}
		String scheme = parts.group(1).toLowerCase(Locale.ROOT);
		String host = parts.group(2).toLowerCase(Locale.ROOT);
		int port = (parts.group(3) != null) ? Integer.parseInt(parts.group(3)) : DefaultPorts.of(scheme);
		boolean named = scheme.equals("balancer") || scheme.equals("jk");
		return Optional.of(new UpstreamAddress(scheme, host, port, named ? scheme + "://" + host : host + ":" + port));
	}

	public boolean isBalancer() {
		return this.scheme.equals("balancer");
	}

	public boolean isAjp() {
		return this.scheme.equals("ajp") || this.scheme.equals("jk");
	}

	public boolean isWebSocket() {
		return this.scheme.equals("ws") || this.scheme.equals("wss");
	}

	public boolean isSecure() {
		return DefaultPorts.of(this.scheme) == DefaultPorts.of("https");
	}

}
