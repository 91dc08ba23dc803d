package io.apachemod.mod.cache.internal.key;

import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;

import io.apachemod.request.Table;

/**
 * What a request tells an upstream about the URL that the client used. Upstreams build
 * links and redirects from it, and send no {@code Vary}.
 */
final class ForwardedHeaders {

	private static final Set<String> KIN = Set.of("x-url-scheme", "x-scheme", "front-end-https", "x-host",
			"x-original-host", "x-original-proto", "x-original-url", "x-original-uri", "x-rewrite-url", "x-script-name",
			"cf-visitor", "cloudfront-forwarded-proto");

	/** With these, no two clients would share an entry. */
	private static final Set<String> OF_THE_CLIENT = Set.of("x-forwarded-for", "x-forwarded-client-ip",
			"x-forwarded-client-port", "x-forwarded-for-port");

	/** RFC 7239, 5.1 and 5.2. A value that is no plain address stays, and so counts. */
	private static final Pattern NODE = Pattern
		.compile("(?i)(?<![^,; \t])(?:for|by)=(?:[\\w.:\\[\\]-]++|\"[\\w.:\\[\\]%-]++\")(?![^,; \t])");

	private ForwardedHeaders() {
	}

	static String describe(Table request) {
		Map<String, String> told = new TreeMap<>();
		for (String spelling : request.headerNames()) {
			// Some servers take an underscore for a hyphen
			String name = spelling.toLowerCase(Locale.ROOT).replace('_', '-');
			if (name.equals("forwarded") || KIN.contains(name)
					|| (name.startsWith("x-forwarded-") && !OF_THE_CLIENT.contains(name))) {
				String value = String.join("\r", request.getOrEmpty(spelling));
				told.put(spelling.toLowerCase(Locale.ROOT),
						name.equals("forwarded") ? NODE.matcher(value).replaceAll("") : value);
			}
		}
		told.remove("forwarded", "");
		StringBuilder text = new StringBuilder();
		told.forEach((name, value) -> text.append(name).append(':').append(value).append('\n'));
		return text.toString();
	}

}
