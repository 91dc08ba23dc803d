package io.apachemod.mod.negotiation;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import org.springframework.http.HttpHeaders;

import io.apachemod.request.Subrequest;
import io.apachemod.request.Table;

/**
 * One of the files that can answer a request. Its traits are in lower case, and empty
 * where it has none.
 *
 * @param link its URL, relative to the request's
 */
record Variant(Subrequest lookup, String link, String type, String charset, List<String> languages, String coding,
		long size) {

	private static final Pattern CHARSET = Pattern.compile("(?i);\\s*charset=\"?([^\";\\s]+)");

	static Variant of(Subrequest lookup, String link) {
		Table headers = lookup.request().fileHeaders();
		Matcher charset = CHARSET.matcher(Objects.toString(headers.getFirst(HttpHeaders.CONTENT_TYPE), ""));
		return new Variant(lookup, link, headers.mediaType(), charset.find() ? lowerCase(charset.group(1)) : "",
				headers.elements(HttpHeaders.CONTENT_LANGUAGE).stream().map(Variant::lowerCase).toList(),
				headers.elements(HttpHeaders.CONTENT_ENCODING)
					.stream()
					.map((coding) -> AcceptHeaders.plainCoding(lowerCase(coding)))
					.filter((coding) -> !coding.equals("identity"))
					.collect(Collectors.joining(",")),
				Objects.requireNonNull(lookup.request().fileInfo()).size());
	}

	private static String lowerCase(String text) {
		return text.toLowerCase(Locale.ROOT);
	}

}
