package io.apachemod.mod.cache.internal.key;

import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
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

import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.ApplicationTarget;
import io.apachemod.support.internal.request.ForwardedPrefix;
import io.apachemod.support.internal.request.ProxyHandover;

/**
 * Which requests a stored response fits (RFC 9111, 4.1).
 *
 * @param varying the request's value for each header that the response varies on, and its
 * {@link ImplicitVary choices}
 * @param accept the request's {@code Accept}; controllers negotiate on it and send no
 * {@code Vary}
 * @param mapping what the URL was mapped to, and the filters that the body passed before
 * it was stored
 */
public record VariantKey(Map<String, String> varying, String accept, String mediaType, String mapping) {

	/** Comes before the client's spelling of a path, in a mapping that it counts for. */
	private static final String SPELLING = "\nspelt ";

	/** Begins the name of a choice, as it can begin that of no header. */
	static final String CHOICE = ":";

	private static final String ANY = "*/*";

	/**
	 * Returns the key of a response.
	 * @param negotiated whether its content coding, if it has one, may have been chosen
	 * by the client's {@code Accept-Encoding}
	 */
	public static VariantKey of(Table request, Table response, String mapping, boolean negotiated) {
		Set<String> names = response.elements(HttpHeaders.VARY)
			.stream()
			.map((name) -> name.toLowerCase(Locale.ROOT))
			.collect(Collectors.toCollection(HashSet::new));
		// A plain body serves every coding
		names.remove("accept-encoding");
		if (negotiated && response.containsHeader(HttpHeaders.CONTENT_ENCODING)) {
			names.add("accept-encoding");
		}
		return of(request, names, response.mediaType(), mapping);
	}

	public static VariantKey of(Table request, Set<String> names, String mediaType, String mapping) {
		Map<String, String> varying = new TreeMap<>();
		names.stream()
			.filter((name) -> !isChoice(name))
			.forEach((name) -> varying.put(name, valueOf(request, name, mapping)));
		return new VariantKey(varying, acceptOf(request), mediaType, mapping);
	}

	/** What a user's response varies on is often the user's password or session. */
	private static String valueOf(Table request, String name, String mapping) {
		String value = VaryValues.of(request, name);
		return UserKey.isUsers(mapping) ? CacheKeys.digest(value) : value;
	}

	public static boolean isChoice(String name) {
		return name.startsWith(CHOICE);
	}

	/**
	 * Returns what a request's URL was mapped to, and the filters that its body passes
	 * before it is stored.
	 * @param cacheFilter the name of the filter that stores it
	 */
	public static String mappingOf(Request request, ShapedUrl url, String cacheFilter) {
		String handler = Objects.toString(request.handler(), "");
		String query = url.query(request.query());
		if (!url.shape().isWhole() && handler.startsWith(ProxyHandover.HANDLER_PREFIX)) {
			// An upstream whose URL has a query does not get the request's
			query = handler.contains("?") ? null : query;
			handler = StringUtils.trimTrailingCharacter(url.url(handler), '?');
		}
		StringBuilder mapping = new StringBuilder(request.basePath()).append(url.path(request.rawPath()))
			.append((query != null) ? "?" + query : "")
			.append(' ')
			.append((request.fileInfo() != null) ? request.filename() : handler);
		for (String filter : request.outputFilters().names()) {
			if (filter.equals(cacheFilter)) {
				break;
			}
			mapping.append(' ').append(filter);
		}
		ApplicationTarget target = ApplicationTarget.of(request);
		if (target != null) {
			// The application may go by a proxy's headers, though the rules do not
			mapping.append(' ')
				.append(CacheKeys.digest(target.describe() + ForwardedHeaders.describe(target.headers())));
		}
		if (ForwardedPrefix.isOn(request)) {
			// '/a' below the prefix '/c' is not the route '/c/a', nor under its rules
			mapping.append(SPELLING).append("below ").append(request.basePath());
		}
		String spelling = (request.fileInfo() == null && request.handler() == null) ? CacheKeys.oddSpelling(request)
				: null;
		return ((spelling != null) ? mapping.append(SPELLING).append(spelling) : mapping).toString();
	}

	public VariantKey with(Map<String, String> choices) {
		Map<String, String> varying = new TreeMap<>(this.varying);
		varying.putAll(choices);
		return new VariantKey(varying, this.accept, this.mediaType, this.mapping);
	}

	public Map<String, String> choices() {
		Map<String, String> choices = new TreeMap<>(this.varying);
		choices.keySet().removeIf((name) -> !isChoice(name));
		return choices;
	}

	/** Returns a text that is the same for the requests that get the same response. */
	public String description() {
		StringJoiner text = new StringJoiner("\n").add(this.accept).add(this.mapping);
		this.varying.forEach((name, value) -> text.add(name + value));
		return text.toString();
	}

	public String variant() {
		return CacheKeys.digest(description());
	}

	private static String acceptOf(Table request) {
		String accept = request.joined(HttpHeaders.ACCEPT);
		return StringUtils.hasText(accept) ? accept : ANY;
	}

	/**
	 * Tells whether a request gets this response, if it has the same choices.
	 * @param mapping {@code null} where the request has not been mapped yet
	 * @param language that of the response
	 */
	public boolean fits(Table request, @Nullable String mapping, @Nullable String language) {
		for (Map.Entry<String, String> header : this.varying.entrySet()) {
			if (!isChoice(header.getKey()) && !header.getValue().equals(valueOf(request, header.getKey(), this.mapping))
					&& !(header.getKey().equals("accept-language") && language != null
							&& language.equalsIgnoreCase(VaryValues.favouriteLanguage(request)))) {
				return false;
			}
		}
		String accept = acceptOf(request);
		return ((mapping != null) ? this.mapping.equals(mapping) : !this.mapping.contains(SPELLING))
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

	public long weight() {
		return 100L * this.varying.size() + description().length();
	}

}
