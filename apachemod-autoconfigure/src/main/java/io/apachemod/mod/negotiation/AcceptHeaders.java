package io.apachemod.mod.negotiation;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.springframework.http.HttpHeaders;

import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * How a client rates each trait of a variant (RFC 9110, 12.5), from 0 for unacceptable to
 * 1.
 */
final class AcceptHeaders {

	/** Acceptable, but below any weight that a client can write. */
	static final double LAST_RESORT = 0.0001;

	static final String LATIN_1 = "iso-8859-1";

	/** For {@code en}, where the client names only {@code en-GB}. */
	private static final double RELATED_LANGUAGE = 0.001;

	private static final Pattern WEIGHT = Pattern.compile(";\\s*q\\s*=\\s*([01](?:\\.\\d*)?|\\.\\d+)");

	private final Map<String, Double> types;

	private final Map<String, Double> languages;

	private final Map<String, Double> charsets;

	private final Map<String, Double> codings;

	private final boolean namesCodings;

	private final boolean subrequest;

	AcceptHeaders(Request request) {
		Table headers = request.headersIn();
		this.types = weights(headers, HttpHeaders.ACCEPT, AcceptHeaders::fullType);
		this.languages = weights(headers, HttpHeaders.ACCEPT_LANGUAGE, UnaryOperator.identity());
		this.charsets = weights(headers, HttpHeaders.ACCEPT_CHARSET, UnaryOperator.identity());
		// A subrequest has no Accept-Encoding of its own
		Table client = request.root().headersIn();
		this.codings = weights(client, HttpHeaders.ACCEPT_ENCODING, AcceptHeaders::plainCoding);
		this.namesCodings = client.containsHeader(HttpHeaders.ACCEPT_ENCODING);
		this.subrequest = request.main() != null;
	}

	private static Map<String, Double> weights(Table headers, String name, UnaryOperator<String> spelling) {
		Map<String, Double> weights = new HashMap<>();
		for (String element : headers.elements(name)) {
			String text = element.toLowerCase(Locale.ROOT);
			Matcher weight = WEIGHT.matcher(text);
			weights.putIfAbsent(spelling.apply(text.split(";", 2)[0].trim()),
					weight.find() ? Math.min(1, Double.parseDouble(weight.group(1))) : 1);
		}
		return weights;
	}

	/** Some clients, such as older JDKs, write a lone star for any type. */
	private static String fullType(String range) {
		return range.equals("*") ? "*/*" : range;
	}

	static String plainCoding(String coding) {
		return coding.startsWith("x-") ? coding.substring(2) : coding;
	}

	/** Tells whether a language range takes in a tag (RFC 4647, 3.3.1). */
	static boolean covers(String range, String tag) {
		return tag.startsWith(range) && (tag.length() == range.length() || tag.charAt(range.length()) == '-');
	}

	double ofType(String type) {
		Double exact = this.types.get(type);
		if (exact != null || this.types.isEmpty()) {
			return Objects.requireNonNullElse(exact, 1.0);
		}
		// A client that gives no weights still means the types that it names before the
		// wildcards
		boolean weighs = this.types.values().stream().anyMatch((weight) -> weight < 1);
		Double family = this.types.get(type.split("/", 2)[0] + "/*");
		return (family != null) ? family * (weighs ? 1 : 0.02)
				: this.types.getOrDefault("*/*", 0.0) * (weighs ? 1 : 0.01);
	}

	double ofLanguages(List<String> tags) {
		if (this.languages.isEmpty()) {
			return 1;
		}
		return tags.stream()
			.flatMap(this::weightOfClosestRange)
			.max(Comparator.naturalOrder())
			.orElseGet(() -> this.languages.getOrDefault("*",
					tags.stream().anyMatch(this::isRelated) ? RELATED_LANGUAGE : 0));
	}

	private Stream<Double> weightOfClosestRange(String tag) {
		return this.languages.entrySet()
			.stream()
			.filter((range) -> covers(range.getKey(), tag))
			.max(Comparator.comparingInt((range) -> range.getKey().length()))
			.map(Map.Entry::getValue)
			.stream();
	}

	private boolean isRelated(String tag) {
		return this.languages.entrySet()
			.stream()
			.anyMatch((range) -> range.getValue() > 0 && covers(range.getKey().split("-", 2)[0], tag));
	}

	double ofCharset(String charset, String type) {
		if (this.charsets.isEmpty() || (charset.isEmpty() && !type.startsWith("text/"))) {
			return 1;
		}
		String name = charset.isEmpty() ? LATIN_1 : charset;
		return weight(this.charsets, name, name.equals(LATIN_1) ? 1 : 0);
	}

	double ofCoding(String coding) {
		// A subrequest's body may become part of another, so a plain one comes first
		if (coding.isEmpty()) {
			return (this.namesCodings && !this.subrequest) ? weight(this.codings, "identity", LAST_RESORT) : 1;
		}
		double weight = this.namesCodings ? weight(this.codings, coding, 0) : 0.5;
		return this.subrequest ? weight / 2 : weight;
	}

	private static double weight(Map<String, Double> weights, String name, double unmentioned) {
		return weights.getOrDefault(name, weights.getOrDefault("*", unmentioned));
	}

}
