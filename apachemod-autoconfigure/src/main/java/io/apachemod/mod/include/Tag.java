package io.apachemod.mod.include;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.web.util.HtmlUtils;

import io.apachemod.expr.Escapes;

/**
 * What stands between the delimiters.
 *
 * @param element the first word, in lower case
 * @param flaw why it cannot be carried out, or {@code null}
 */
record Tag(String element, List<Attribute> attributes, @Nullable String flaw) {

	static Tag malformed(String flaw) {
		return new Tag("", List.of(), flaw);
	}

	static boolean isQuote(int c) {
		return c == '"' || c == '\'' || c == '`';
	}

	static boolean isSpace(int c) {
		return c == ' ' || (c >= '\t' && c <= '\r');
	}

	static Tag parse(String text) {
		int at = skip(text, 0, (c) -> !isSpace(c));
		String element = Escapes.lowerCase(text.substring(0, at));
		List<Attribute> attributes = new ArrayList<>();
		for (at = skip(text, at, Tag::isSpace); at < text.length(); at = skip(text, at, Tag::isSpace)) {
			int nameEnd = skip(text, at, (c) -> c != '=' && !isSpace(c));
			String name = Escapes.lowerCase(text.substring(at, nameEnd));
			at = skip(text, nameEnd, Tag::isSpace);
			if (!text.startsWith("=", at)) {
				return new Tag(element, List.of(), "The attribute '" + name + "' has no value");
			}
			StringBuilder value = new StringBuilder();
			at = readValue(text, skip(text, at + 1, Tag::isSpace), value);
			attributes.add(new Attribute(name, value.toString()));
		}
		return new Tag(element, attributes, null);
	}

	/** A backslash is dropped only before the quote; expressions need the others. */
	private static int readValue(String text, int from, StringBuilder value) {
		if (from == text.length() || !isQuote(text.charAt(from))) {
			int end = skip(text, from, (c) -> !isSpace(c));
			value.append(text, from, end);
			return end;
		}
		char quote = text.charAt(from);
		int at = from + 1;
		while (at < text.length() && text.charAt(at) != quote) {
			if (text.charAt(at) == '\\' && at + 1 < text.length() && text.charAt(++at) != quote) {
				value.append('\\');
			}
			value.append(text.charAt(at++));
		}
		return at + 1;
	}

	private static int skip(String text, int from, IntPredicate skipped) {
		int at = from;
		while (at < text.length() && skipped.test(text.charAt(at))) {
			at++;
		}
		return at;
	}

	/** Returns the attributes of an element that needs some. */
	List<Attribute> required() {
		Assert.isTrue(this.flaw == null, () -> String.valueOf(this.flaw));
		Assert.isTrue(!this.attributes.isEmpty(), "It needs an attribute");
		return this.attributes;
	}

	record Attribute(String name, String value) {

		/** Returns the value with HTML's entities resolved. */
		String text() {
			return HtmlUtils.htmlUnescape(this.value);
		}

		IllegalArgumentException unknown() {
			return new IllegalArgumentException("The attribute '" + this.name + "' has no place here");
		}

	}

}
