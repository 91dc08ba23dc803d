package io.apachemod.mod.compress;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.MediaTypeFactory;

import io.apachemod.filter.OutputFilter;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * Lets conditional requests work with the tags of encoded responses. The handler knows
 * only {@code "x"}, while the client holds {@code "x-gzip"}.
 */
final class Validators {

	static final String FILTER = "CODING_NOT_MODIFIED";

	static final String INFLATED = "gunzip";

	/** The tags that the client holds, by the handler's tag. */
	private static final PoolKey<Map<String, String>> HELD = PoolKey.of("held entity tags");

	private static final List<String> CONDITIONS = List.of(HttpHeaders.IF_NONE_MATCH, HttpHeaders.IF_MODIFIED_SINCE,
			HttpHeaders.IF_MATCH, HttpHeaders.IF_RANGE);

	private final Set<String> codings;

	Validators(Set<String> codings) {
		this.codings = codings;
	}

	void translateRequest(Request request) {
		Table headers = request.headersIn();
		if (!headers.containsAny(CONDITIONS) || request.outputFilters().names().contains(FILTER)) {
			return;
		}
		AcceptEncoding accepted = AcceptEncoding.of(headers);
		Predicate<String> usable = (coding) -> !headers.containsHeader(HttpHeaders.ACCEPT_ENCODING)
				|| accepted.accepts(coding);
		Map<String, String> held = new LinkedHashMap<>();
		for (String tag : headers.elements(HttpHeaders.IF_NONE_MATCH)) {
			held.putIfAbsent(Table.opaqueTag(plain(tag, usable)), tag);
		}
		// After an internal redirect the header has our additions too
		request.pool().computeIfAbsent(HELD, () -> held);
		addPlainTags(headers, HttpHeaders.IF_NONE_MATCH, usable);
		addPlainTags(headers, HttpHeaders.IF_MATCH, (coding) -> true);
		String ifRange = headers.getFirst(HttpHeaders.IF_RANGE);
		if (ifRange != null && !plain(ifRange, (coding) -> true).equals(ifRange)) {
			// The client has a part of the encoded bytes, which a range of the plain ones
			// would not continue
			headers.unset(HttpHeaders.RANGE);
		}
		request.outputFilters().add(FILTER);
	}

	/**
	 * The tags as sent stay as well, for an application whose own tags end in such a way.
	 */
	private void addPlainTags(Table headers, String name, Predicate<String> usable) {
		List<String> sent = headers.elements(name);
		List<String> all = Stream.concat(sent.stream().map((tag) -> plain(tag, usable)), sent.stream())
			.distinct()
			.toList();
		if (!all.equals(sent)) {
			headers.set(name, String.join(", ", all));
		}
	}

	private String plain(String tag, Predicate<String> usable) {
		for (String coding : this.codings) {
			for (String suffix : List.of(coding, coding + Recompression.SUFFIX)) {
				if (tag.endsWith("-" + suffix + "\"") && usable.test(coding)) {
					return without(without(tag, suffix), INFLATED);
				}
			}
		}
		return without(tag, INFLATED);
	}

	private static String without(String tag, String suffix) {
		return tag.endsWith("-" + suffix + "\"") ? tag.substring(0, tag.length() - suffix.length() - 2) + "\"" : tag;
	}

	/**
	 * Gives a 304 the tag that the client holds, and the {@code Vary} that the full
	 * response has.
	 */
	static OutputFilter completeNotModified(Request request) {
		Table headers = request.headersOut();
		String tag = headers.getFirst(HttpHeaders.ETAG);
		Map<String, String> held = request.pool().get(HELD);
		String holds = (tag != null && held != null) ? held.get(Table.opaqueTag(tag)) : null;
		boolean encoded = tag != null && holds != null && !Table.opaqueTag(holds).equals(Table.opaqueTag(tag));
		if (encoded) {
			headers.set(HttpHeaders.ETAG, holds);
		}
		if (!headers.containsHeader(HttpHeaders.CONTENT_TYPE)) {
			// Only for the test below; a 304 is sent without its type
			headers.setContentType(MediaTypeFactory.getMediaType(request.path()).orElse(MediaType.TEXT_HTML));
		}
		if (encoded || (Negotiation.isOpenToCoding(headers) && !Negotiation.applicable(request).isEmpty())) {
			Negotiation.vary(headers);
		}
		return OutputFilter.PASS;
	}

}
