package io.apachemod.mod.include;

import java.util.Base64;
import java.util.HexFormat;
import java.util.function.BinaryOperator;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;
import org.springframework.web.util.HtmlUtils;

import io.apachemod.expr.Escapes;

/** The {@code decoding} and {@code encoding} of {@code echo} and {@code set}. */
final class VariableEncodings {

	private VariableEncodings() {
	}

	/** Takes two lists of names, each applied from left to right. */
	static String recode(String value, String decodings, String encodings) {
		return apply(apply(value, decodings, VariableEncodings::decode), encodings, VariableEncodings::encode);
	}

	private static String apply(String value, String names, BinaryOperator<String> coding) {
		String[] list = StringUtils.tokenizeToStringArray(Escapes.lowerCase(names), ", \t");
		Assert.isTrue(list.length > 0, "Name an encoding, or none");
		String text = value;
		for (String name : list) {
			text = coding.apply(name, text);
			PageText.requireShort(text.length());
		}
		return text;
	}

	private static String decode(String name, String text) {
		return switch (name) {
			case "none" -> text;
			case "entity" -> HtmlUtils.htmlUnescape(text);
			case "url" -> Escapes.unescape(text);
			case "urlencoded" -> Escapes.unescape(text.replace('+', ' '));
			case "base64" -> PageText.decode(Base64.getMimeDecoder().decode(text));
			default -> throw unknown(name);
		};
	}

	private static String encode(String name, String text) {
		return switch (name) {
			case "none" -> text;
			case "entity" -> escapeHtml(text);
			case "url" -> percent(text, "$-_.+!*(),:;@&=/~");
			case "urlencoded" -> percent(text, "-_.* ").replace(' ', '+');
			case "base64" -> Base64.getEncoder().encodeToString(PageText.encode(text));
			default -> throw unknown(name);
		};
	}

	/** Both kinds of quote are escaped, so the text is safe in any quoted attribute. */
	static String escapeHtml(String text) {
		return HtmlUtils.htmlEscape(text, "UTF-8");
	}

	private static String percent(String text, String kept) {
		StringBuilder result = new StringBuilder();
		for (byte next : PageText.encode(text)) {
			if (next > 0 && (Character.isLetterOrDigit(next) || kept.indexOf(next) >= 0)) {
				result.append((char) next);
			}
			else {
				result.append('%').append(HexFormat.of().toHexDigits(next));
			}
		}
		return result.toString();
	}

	private static IllegalArgumentException unknown(String name) {
		return new IllegalArgumentException(
				"'" + name + "' is no encoding. Use none, entity, url, urlencoded or base64");
	}

}
