package io.apachemod.engine.internal;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.springframework.http.HttpHeaders;

/** Takes what looks like a secret out of a text that is going to be shown. */
final class Secrets {

	static final String MASK = "******";

	private static final String WORD = "(?:passw|pwd|secret|token|credential|authorization|cookie|signature|key(?![a-z]))";

	private static final Pattern PROPERTY = Pattern.compile(".*" + WORD + "[a-z]*");

	/** All that follows a word such as X-Api-Key or DB_PASSWORD. */
	private static final Pattern AFTER_A_NAME = Pattern.compile("(?is)(" + WORD + "[\\w}\"'-]*+[\\s=:]++).+");

	private static final Pattern USER_INFO = Pattern.compile("(?<=://)[^/@\\s]++(?=@)");

	private static final Pattern RANDOM = Pattern
		.compile("(?<![\\w+=-])(?=[\\w+-]*\\d)(?=[\\w+-]*[A-Za-z])[\\w+-]{24,}+=*+");

	private static final Pattern PARAMETER_VALUE = Pattern.compile("(?<=[?&;])([^=&;\\s]++=)[^&;\\s]++");

	/** A shorter value is no credential, and masking it would garble the rest. */
	private static final int SHORTEST = 4;

	private Secrets() {
	}

	/** Masks the value of a setting. */
	static String inSetting(String property, String value) {
		return (PROPERTY.matcher(property).matches() && !value.matches("(?i)true|false|on|off")) ? MASK : inRule(value);
	}

	static String inRule(String text) {
		return RANDOM.matcher(USER_INFO.matcher(AFTER_A_NAME.matcher(text).replaceFirst("$1" + MASK)).replaceAll(MASK))
			.replaceAll(MASK);
	}

	/**
	 * Returns a request's credentials and the values of its cookies, which a rule may
	 * copy anywhere.
	 */
	static List<String> of(HttpHeaders headers) {
		List<String> secrets = new ArrayList<>();
		headers.forEach((name, values) -> {
			if (PROPERTY.matcher(name.toLowerCase(Locale.ROOT)).matches()) {
				boolean cookie = name.equalsIgnoreCase(HttpHeaders.COOKIE);
				values.forEach((value) -> Stream.of(value.split(cookie ? "(^|;)[^=;]*=|[;\"]" : "[\\s,\"]", -1))
					.filter((part) -> part.length() >= SHORTEST)
					.forEach(secrets::add));
			}
		});
		secrets.sort(Comparator.comparing(String::length).reversed());
		return secrets;
	}

	static String inTrace(String text, List<String> secrets) {
		String masked = text;
		for (String secret : secrets) {
			masked = masked.replace(secret, MASK);
		}
		return USER_INFO.matcher(PARAMETER_VALUE.matcher(masked).replaceAll("$1" + MASK)).replaceAll(MASK);
	}

}
