package io.apachemod.mod.compress.internal.response;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.MediaType;
import org.springframework.http.MediaTypeFactory;

import io.apachemod.filter.OutputFilter;
import io.apachemod.mod.compress.internal.settings.ETagAndNoteSettings;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * Lets conditional requests work with the tags of encoded responses. The handler knows
 * only {@code "x"}, while the client holds {@code "x-gzip"}.
 */
public final class ETagTranslation {

	public static final String FILTER = "CODING_NOT_MODIFIED";

	static final String INFLATED = "gunzip";

	/** The tags of {@code If-None-Match} as they came, by what the handler is given. */
	private static final PoolKey<Map<String, String>> HELD = PoolKey.of("held entity tags");

	/** The response's tag, before any coding has marked it. */
	private static final PoolKey<String> UNMARKED = PoolKey.of("entity tag of the handler");

	static final List<String> CONDITIONS = List.of(HttpHeaders.IF_NONE_MATCH, HttpHeaders.IF_MATCH,
			HttpHeaders.IF_RANGE);

	private final Map<String, String> codingBySuffix = new LinkedHashMap<>();

	private final HandlerETags handlerTags = new HandlerETags();

	public ETagTranslation(Set<String> codings) {
		for (String coding : codings) {
			this.codingBySuffix.put("-" + coding, coding);
			this.codingBySuffix.put("-" + coding + Recompression.SUFFIX, coding);
		}
	}

	/** Gives the handler the tags that it knows, in place of the marked ones. */
	public void translateRequest(Request request) {
		if (request.outputFilters().names().contains(FILTER)) {
			return;
		}
		request.outputFilters().add(FILTER);
		Table headers = request.headersIn();
		// After an internal redirect, the headers are translated already
		if (!headers.containsAny(CONDITIONS) || request.pool().get(HELD) != null) {
			return;
		}
		// A 304 must not leave a client with a coding that it no longer accepts
		Predicate<String> usable = (reads(request) && headers.containsHeader(HttpHeaders.ACCEPT_ENCODING))
				? AcceptEncoding.of(headers)::accepts : (coding) -> true;
		Map<String, String> held = new LinkedHashMap<>();
		for (String tag : headers.elements(HttpHeaders.IF_NONE_MATCH)) {
			held.putIfAbsent(Table.opaqueTag(unmarked(tag, usable, request)), tag);
		}
		request.pool().set(HELD, held);
		unmark(HttpHeaders.IF_NONE_MATCH, usable, request);
		unmark(HttpHeaders.IF_MATCH, (coding) -> true, request);
		String ifRange = headers.getFirst(HttpHeaders.IF_RANGE);
		if (ifRange != null && !unmarked(ifRange, (coding) -> true, request).equals(ifRange)) {
			// The client has a part of the encoded bytes, which a range of the plain ones
			// would not continue
			headers.unset(HttpHeaders.RANGE);
			headers.unset(HttpHeaders.IF_RANGE);
		}
	}

	private static boolean reads(Request request) {
		return request.method().equals(HttpMethod.GET) || request.method().equals(HttpMethod.HEAD);
	}

	private void unmark(String name, Predicate<String> usable, Request request) {
		List<String> sent = request.headersIn().elements(name);
		List<String> known = sent.stream().map((tag) -> unmarked(tag, usable, request)).toList();
		if (!known.equals(sent)) {
			request.headersIn().set(name, String.join(", ", known.stream().distinct().toList()));
		}
	}

	private String unmarked(String tag, Predicate<String> usable, Request request) {
		String rest = this.handlerTags.contains(request, tag) ? tag : withoutCoding(tag, usable, request);
		boolean inflates = request.outputFilters().names().contains(InflateFilter.NAME)
				&& ETagAndNoteSettings.forCoding("gzip").addsSuffix(request);
		return inflates ? without(rest, "-" + INFLATED) : rest;
	}

	private String withoutCoding(String tag, Predicate<String> usable, Request request) {
		for (Map.Entry<String, String> mark : this.codingBySuffix.entrySet()) {
			if (endsWith(tag, mark.getKey()) && usable.test(mark.getValue())
					&& ETagAndNoteSettings.forCoding(mark.getValue()).addsSuffix(request)) {
				return without(tag, mark.getKey());
			}
		}
		return tag;
	}

	private static boolean endsWith(String tag, String suffix) {
		return tag.startsWith(suffix, end(tag) - suffix.length());
	}

	private static String without(String tag, String suffix) {
		return endsWith(tag, suffix) ? tag.substring(0, end(tag) - suffix.length()) + tag.substring(end(tag)) : tag;
	}

	/** Some applications send tags with no quotes. */
	private static int end(String tag) {
		return tag.endsWith("\"") ? tag.length() - 1 : tag.length();
	}

	/**
	 * Looks at the handler's tag, before a coding marks it. One that looks marked already
	 * is remembered. If the client holds just that, the handler was asked about the wrong
	 * tag, and its 200 becomes the 304 that it would have sent.
	 */
	void reviewResponse(Request request) {
		String tag = request.headersOut().getFirst(HttpHeaders.ETAG);
		if (tag == null || request.pool().get(UNMARKED) != null) {
			return;
		}
		request.pool().set(UNMARKED, tag);
		if (withoutCoding(tag, (coding) -> true, request).equals(tag)) {
			return;
		}
		this.handlerTags.add(request, tag);
		Map<String, String> held = request.pool().get(HELD);
		if (held != null && reads(request) && request.status() == 200
				&& held.values().stream().map(Table::opaqueTag).anyMatch(Table.opaqueTag(tag)::equals)) {
			request.status(304);
		}
	}

	/** Has the last word on the tag, after the codings. */
	public OutputFilter completeResponse(Request request) {
		reviewResponse(request);
		String tag = request.headersOut().getFirst(HttpHeaders.ETAG);
		if (tag != null && !tag.equals(request.pool().get(UNMARKED))) {
			this.handlerTags.remove(request, tag);
		}
		if (request.status() == 304) {
			completeNotModified(request);
		}
		return OutputFilter.PASS;
	}

	/**
	 * Gives a 304 the tag that the client holds, and the {@code Vary} that the full
	 * response has.
	 */
	private static void completeNotModified(Request request) {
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
		if (encoded
				|| (CodingNegotiation.isOpenToCoding(headers) && !CodingNegotiation.applicable(request).isEmpty())) {
			CodingNegotiation.vary(headers);
		}
	}

}
