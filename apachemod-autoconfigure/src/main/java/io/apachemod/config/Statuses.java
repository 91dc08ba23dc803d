package io.apachemod.config;

import java.util.Locale;
import java.util.Map;

import org.springframework.util.Assert;

/**
 * A status as rules write it: a number, or one of httpd's words.
 */
public final class Statuses {

	private static final Map<String, Integer> WORDS = Map.of("permanent", 301, "temp", 302, "seeother", 303, "gone",
			410);

	private Statuses() {
	}

	/** Tells whether a text is a status. */
	public static boolean isOne(String text) {
		return WORDS.containsKey(text.toLowerCase(Locale.ROOT)) || text.matches("[2-5]\\d\\d");
	}

	/**
	 * Reads a status.
	 * @throws IllegalArgumentException if it is none
	 */
	public static int parse(String text) {
		Assert.isTrue(isOne(text),
				() -> "'" + text + "' is no status. Use one from 200 to 599, permanent, temp, seeother or gone.");
		Integer named = WORDS.get(text.toLowerCase(Locale.ROOT));
		return (named != null) ? named : Integer.parseInt(text);
	}

}
