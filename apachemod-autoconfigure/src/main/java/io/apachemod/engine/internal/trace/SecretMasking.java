package io.apachemod.engine.internal.trace;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.springframework.http.HttpHeaders;

import io.apachemod.config.Config;
import io.apachemod.config.internal.scope.SectionOrigin;
import io.apachemod.expr.Escapes;

/** Takes what looks like a secret out of a text that is going to be shown. */
public final class SecretMasking {

	static final String MASK = "******";

	private static final String WORD = "(?:passw|pwd|secret|token|credential|authorization|cookie|sessionid|signature|key(?![a-z]))";

	private static final Pattern IN_A_NAME = Pattern.compile(WORD);

	/** All that follows a word such as X-Api-Key or DB_PASS, but not ProxyPass. */
	private static final Pattern AFTER_A_NAME = Pattern
		.compile("(?is)((?:" + WORD + "|(?<![a-z])pass(?![a-z]))[\\w}\"'-]*+[\\s=:]++).+");

	/** Up to the last at sign, since people leave those of a password unescaped. */
	private static final Pattern USER_INFO = Pattern.compile("(?<=://)[^/\\s]+(?=@)");

	private static final Pattern RANDOM = Pattern
		.compile("(?<![\\w+=-])(?=[\\w+-]*\\d)(?=[\\w+-]*[A-Za-z])[\\w+-]{24,}+=*+");

	private static final Pattern PARAMETER_VALUE = Pattern.compile("(?<=[?&;])([^=?&;\\s]*+=)[^&;\\s]++");

	private static final Pattern PARAMETER = Pattern.compile("[?&;]([^=?&;]*+)=([^?&;]*+)");

	/** A shorter value is no credential, and masking it would garble the rest. */
	private static final int SHORTEST = 4;

	private SecretMasking() {
	}

	/** Masks the value of a setting. */
	public static String inSetting(String property, String value) {
		return (namesASecret(property) && !value.matches("(?i)true|false|on|off")) ? MASK : inRule(value);
	}

	/** Only the last run of letters counts, so that token-lifetime is no secret. */
	private static boolean namesASecret(String name) {
		int start = name.length();
		while (start > 0 && name.charAt(start - 1) >= 'a' && name.charAt(start - 1) <= 'z') {
			start--;
		}
		return IN_A_NAME.matcher(name).find(start);
	}

	static String inRule(String text) {
		return RANDOM.matcher(USER_INFO.matcher(AFTER_A_NAME.matcher(text).replaceFirst("$1" + MASK)).replaceAll(MASK))
			.replaceAll(MASK);
	}

	/**
	 * Returns a request's credentials and the values of its cookies, which a rule may
	 * copy anywhere.
	 */
	static List<String> of(HttpHeaders headers, String uri) {
		return of(headers, uri, List.of());
	}

	/**
	 * As before.
	 * @param credentials the headers that are secret whatever their names look like
	 */
	static List<String> of(HttpHeaders headers, String uri, List<String> credentials) {
		List<String> secrets = new ArrayList<>();
		headers.forEach((name, values) -> {
			if (namesASecret(name.toLowerCase(Locale.ROOT)) || credentials.stream().anyMatch(name::equalsIgnoreCase)) {
				String between = name.equalsIgnoreCase(HttpHeaders.COOKIE) ? "(^|;)[^=;]*=|[;\"]" : "[\\s,\"]";
				values.forEach((value) -> secrets.addAll(List.of(value.split(between, -1))));
			}
		});
		PARAMETER.matcher(uri)
			.results()
			.filter((parameter) -> namesASecret(parameter.group(1).toLowerCase(Locale.ROOT)))
			.forEach((parameter) -> secrets.add(parameter.group(2)));
		// What is copied into a path shows decoded
		return secrets.stream()
			.flatMap((secret) -> Stream.of(secret, Escapes.unescape(secret)))
			.filter((secret) -> secret.length() >= SHORTEST)
			.distinct()
			.toList();
	}

	static String inTrace(String text, List<String> secrets) {
		// All are found before any is masked, since a secret can look like the mask
		BitSet hidden = new BitSet();
		for (String secret : secrets) {
			for (int at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + secret.length())) {
				hidden.set(at, at + secret.length());
			}
		}
		StringBuilder masked = new StringBuilder();
		int shown = 0;
		for (int at = hidden.nextSetBit(0); at >= 0; at = hidden.nextSetBit(shown)) {
			masked.append(text, shown, at).append(MASK);
			shown = hidden.nextClearBit(at);
		}
		masked.append(text, shown, text.length());
		return USER_INFO.matcher(PARAMETER_VALUE.matcher(masked).replaceAll("$1" + MASK)).replaceAll(MASK);
	}

	/** Describes the sections that a configuration is merged from. */
	public static List<String> inSections(Config config) {
		return config.layers().stream().map((layer) -> inRule(((SectionOrigin) layer).description())).toList();
	}

}
