package io.apachemod.expr;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Escapes and letter case, as httpd has them.
 */
public final class Escapes {

	private static final Pattern ESCAPES = Pattern.compile("(?:%\\p{XDigit}{2})++");

	private Escapes() {
	}

	/** Escapes a decoded path. {@code %2F}, which a path keeps, stays as it is. */
	public static String path(String text) {
		return escape(text, (c) -> c > 126 || !(Character.isLetterOrDigit(c) || "$-_.+!*'(),:;@&=/~".indexOf(c) >= 0))
			.replace("%252F", "%2F");
	}

	/**
	 * Escapes only what no URL can hold: spaces, control characters and all beyond ASCII.
	 */
	public static String unsafe(String url) {
		return escape(url, (c) -> c <= ' ' || c > 126);
	}

	/**
	 * Writes some bytes of a text's UTF-8 as {@code %xx}. The test must not split a
	 * character.
	 */
	public static String escape(String text, IntPredicate escaped) {
		ByteArrayOutputStream result = new ByteArrayOutputStream(text.length());
		for (byte next : text.getBytes(StandardCharsets.UTF_8)) {
			if (escaped.test(next & 0xff)) {
				result.writeBytes(("%" + HexFormat.of().toHexDigits(next)).getBytes(StandardCharsets.US_ASCII));
			}
			else {
				result.write(next);
			}
		}
		return result.toString(StandardCharsets.UTF_8);
	}

	/** Decodes every well-formed {@code %xx}. */
	public static String unescape(String text) {
		return ESCAPES.matcher(text)
			.replaceAll((run) -> Matcher.quoteReplacement(
					new String(HexFormat.of().parseHex(run.group().replace("%", "")), StandardCharsets.UTF_8)));
	}

	/** Changes the letters of ASCII, and no others. */
	public static String lowerCase(String text) {
		return shift(text, 'A', 'a');
	}

	/** Changes the letters of ASCII, and no others. */
	public static String upperCase(String text) {
		return shift(text, 'a', 'A');
	}

	private static String shift(String text, char from, char to) {
		char[] chars = text.toCharArray();
		for (int i = 0; i < chars.length; i++) {
			chars[i] = (chars[i] >= from && chars[i] < from + 26) ? (char) (chars[i] - from + to) : chars[i];
		}
		return new String(chars);
	}

}
