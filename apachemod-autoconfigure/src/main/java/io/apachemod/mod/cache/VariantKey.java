package io.apachemod.mod.cache;

import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;
import org.springframework.util.InvalidMimeTypeException;
import org.springframework.util.StringUtils;

import io.apachemod.request.Table;

/**
 * Which requests a stored response fits (RFC 9111, 4.1).
 *
 * @param varying the request's value for each header that the response varies on, and its
 * {@link ImplicitVary}
 * @param accept the request's {@code Accept}; controllers negotiate on it and send no
 * {@code Vary}
 * @param origin what the URL was mapped to, and the filters that the body passed before
 * it was stored
 */
record VariantKey(Map<String, String> varying, String accept, String mediaType, String origin) {

	/** Comes before the client's spelling of a path, in an origin that it counts for. */
	static final String SPELT = "\nspelt ";

	private static final String ANY = "*/*";

	static VariantKey of(Table request, Table response, String origin) {
		Set<String> names = response.elements(HttpHeaders.VARY)
			.stream()
			.map((name) -> name.toLowerCase(Locale.ROOT))
			.collect(Collectors.toCollection(HashSet::new));
		// A plain body serves every coding
		names.remove("accept-encoding");
		if (response.containsHeader(HttpHeaders.CONTENT_ENCODING)) {
			names.add("accept-encoding");
		}
		return of(request, names, response.mediaType(), origin);
	}

	static VariantKey of(Table request, Set<String> names, String mediaType, String origin) {
		Map<String, String> varying = new TreeMap<>();
		names.stream()
			.filter((name) -> !ImplicitVary.isOne(name))
			.forEach((name) -> varying.put(name, VaryValues.of(request, name)));
		return new VariantKey(varying, acceptOf(request), mediaType, origin);
	}

	VariantKey with(Map<String, String> choices) {
		Map<String, String> varying = new TreeMap<>(this.varying);
		varying.putAll(choices);
		return new VariantKey(varying, this.accept, this.mediaType, this.origin);
	}

	Map<String, String> choices() {
		Map<String, String> choices = new TreeMap<>(this.varying);
		choices.keySet().removeIf((name) -> !ImplicitVary.isOne(name));
		return choices;
	}

	/** Returns a text that is the same for the requests that get the same response. */
	String description() {
		StringJoiner text = new StringJoiner("\n").add(this.accept).add(this.origin);
		this.varying.forEach((name, value) -> text.add(name + value));
		return text.toString();
	}

	String variant() {
		return CacheKeys.digest(description());
	}

	private static String acceptOf(Table request) {
		String accept = request.joined(HttpHeaders.ACCEPT);
		return StringUtils.hasText(accept) ? accept : ANY;
	}

	/**
	 * Tells whether a request gets this response, if it has the same choices.
	 * @param origin {@code null} where the request has not been mapped yet
	 * @param language that of the response
	 */
	boolean fits(Table request, @Nullable String origin, @Nullable String language) {
		for (Map.Entry<String, String> header : this.varying.entrySet()) {
			if (!ImplicitVary.isOne(header.getKey()) && !header.getValue().equals(VaryValues.of(request, header.getKey()))
					&& !(header.getKey().equals("accept-language") && language != null
							&& language.equalsIgnoreCase(VaryValues.favouriteLanguage(request)))) {
				return false;
			}
		}
		String accept = acceptOf(request);
		return ((origin != null) ? this.origin.equals(origin) : !this.origin.contains(SPELT))
				&& (accept.equals(this.accept) || this.mediaType.isEmpty() || isFirstChoiceOf(accept));
	}

	/**
	 * A wildcard gets only what a wildcard got before, since one client's wish for XML
	 * must not become everybody's default.
	 */
	private boolean isFirstChoiceOf(String accept) {
		try {
			MediaType stored = MediaType.parseMediaType(this.mediaType);
			// A parameter, such as a version or a charset, may have shaped the body
			if (MediaType.parseMediaTypes(this.accept)
				.stream()
				.anyMatch((range) -> range.includes(stored) && !range.removeQualityValue().getParameters().isEmpty())) {
				return false;
			}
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
		return 100L * this.varying.size() + description().length();
	}

}
