package io.apachemod.request;

import java.time.Instant;
import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.config.Setting;

/**
 * What a handler knows of the body that it is about to send. It answers the request's
 * conditions (RFC 9110, 13.2.2) and ranges (14).
 *
 * @param tag the entity tag, with its quotes
 * @param modified the time of the last change, in whole seconds
 */
public record Representation(@Nullable String tag, @Nullable Instant modified) {

	/** The declaration of {@code MaxRanges}. */
	public static final Setting<Integer> MAX_RANGES = Setting.of("max-ranges", 200, ByteRanges::parseLimit)
		.directive("MaxRanges")
		.help("Most ranges in one request, or none, default or unlimited. A request for more gets the whole body.");

	/**
	 * Returns 304 or 412 where the request's conditions ask for that, and otherwise 200.
	 */
	public int status(Request request) {
		Table headers = request.headersIn();
		Instant unmodifiedSince = headers.date(HttpHeaders.IF_UNMODIFIED_SINCE);
		if (headers.containsHeader(HttpHeaders.IF_MATCH) ? !isListed(headers, HttpHeaders.IF_MATCH, true)
				: (unmodifiedSince != null && this.modified != null && this.modified.isAfter(unmodifiedSince))) {
			return 412;
		}
		boolean reads = request.method().equals(HttpMethod.GET) || request.method().equals(HttpMethod.HEAD);
		if (headers.containsHeader(HttpHeaders.IF_NONE_MATCH)) {
			return !isListed(headers, HttpHeaders.IF_NONE_MATCH, false) ? 200 : reads ? 304 : 412;
		}
		Instant since = headers.date(HttpHeaders.IF_MODIFIED_SINCE);
		return (reads && since != null && this.modified != null && !this.modified.isAfter(since)
				&& !since.isAfter(request.startTime())) ? 304 : 200;
	}

	/**
	 * Returns what the request asks for of a body, and sets {@code Content-Length}; for
	 * ranges also the status and their headers.
	 * @param body a bucket that can be copied and split
	 * @return the data without EOS, or {@code null} if no range can be met, which calls
	 * for a 416
	 */
	public @Nullable Brigade select(Request request, Bucket body) {
		List<ByteRanges.Range> ranges = (request.status() == 200 && allowsRange(request.headersIn()))
				? ByteRanges.parse(request, body.length()) : null;
		if (ranges != null && ranges.isEmpty()) {
			return null;
		}
		Brigade selected = (ranges != null) ? ByteRanges.body(request, body, ranges) : Brigade.of(body);
		request.headersOut().setContentLength(selected.length());
		return selected;
	}

	private boolean allowsRange(Table headers) {
		String validator = headers.getFirst(HttpHeaders.IF_RANGE);
		return validator == null || (validator.startsWith("\"") ? validator.equals(this.tag)
				: this.modified != null && this.modified.equals(headers.date(HttpHeaders.IF_RANGE)));
	}

	private boolean isListed(Table headers, String name, boolean strong) {
		String tag = this.tag;
		return headers.elements(name)
			.stream()
			.anyMatch((listed) -> listed.equals("*")
					|| (tag != null && (strong ? listed.equals(tag) && !tag.startsWith("W/")
							: Table.opaqueTag(listed).equals(Table.opaqueTag(tag)))));
	}

}
