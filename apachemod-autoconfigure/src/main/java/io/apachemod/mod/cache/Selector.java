package io.apachemod.mod.cache;

import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

import org.springframework.http.HttpHeaders;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;
import org.springframework.util.InvalidMimeTypeException;
import org.springframework.util.StringUtils;

import io.apachemod.request.Table;

/**
 * Which requests a stored response fits (RFC 9111, 4.1).
 *
 * @param varying the request's value for each header that the response varies on
 * @param accept the request's {@code Accept}; controllers negotiate on it and send no
 * {@code Vary}
 * @param origin what the URL was mapped to, and the filters that the body passed before
 * it was stored
 */
record Selector(Map<String, List<String>> varying, String accept, String mediaType, List<String> origin) {

	private static final String ANY = "*/*";

	static Selector of(Table request, Table response, List<String> origin) {
		Set<String> names = response.elements(HttpHeaders.VARY)
			.stream()
			.map((name) -> name.toLowerCase(Locale.ROOT))
			.collect(Collectors.toCollection(HashSet::new));
		// A plain body serves every coding
		names.remove("accept-encoding");
		if (response.containsHeader(HttpHeaders.CONTENT_ENCODING)) {
			names.add("accept-encoding");
		}
		return new Selector(
				names.stream()
					.collect(Collectors.toUnmodifiableMap(Function.identity(),
							(name) -> List.copyOf(request.getOrEmpty(name)))),
				acceptOf(request), response.mediaType(), origin);
	}

	private static String acceptOf(Table request) {
		String accept = request.joined(HttpHeaders.ACCEPT);
		return StringUtils.hasText(accept) ? accept : ANY;
	}

	boolean fits(Table request, List<String> origin) {
		for (Map.Entry<String, List<String>> header : this.varying.entrySet()) {
			if (!header.getValue().equals(request.getOrEmpty(header.getKey()))) {
				return false;
			}
		}
		String accept = acceptOf(request);
		return this.origin.equals(origin)
				&& (accept.equals(this.accept) || this.mediaType.isEmpty() || isFirstChoiceOf(accept));
	}

	/**
	 * A wildcard gets only what a wildcard got before, since one client's wish for XML
	 * must not become everybody's default.
	 */
	private boolean isFirstChoiceOf(String accept) {
		try {
			MediaType stored = MediaType.parseMediaType(this.mediaType);
			List<MediaType> ranges = MediaType.parseMediaTypes(accept);
			MediaType closest = ranges.stream()
				.filter((range) -> range.includes(stored))
				.min(Comparator.comparing(MediaType::isWildcardType)
					.thenComparing(MediaType::isWildcardSubtype)
					.thenComparing(MediaType::getQualityValue))
				.orElse(null);
			if (closest == null || closest.getQualityValue() == 0
					|| !closest.removeQualityValue().getParameters().isEmpty()) {
				return false;
			}
			// Of types that are rated equally, Spring gives the first that is named
			MediaType first = ranges.stream()
				.min(Comparator.comparing(MediaType::getQualityValue)
					.reversed()
					.thenComparing((range) -> !range.isConcrete()))
				.orElseThrow();
			return closest.equals(first) && (closest.isConcrete() || this.accept.equals(ANY));
		}
		catch (InvalidMediaTypeException | InvalidMimeTypeException ex) {
			return false;
		}
	}

	long weight() {
		return this.accept.length() + this.varying.entrySet()
			.stream()
			.mapToLong((header) -> header.getKey().length() + header.getValue().toString().length())
			.sum();
	}

}
