package io.apachemod.request;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;

/** Ranges of a body (RFC 9110, 14). */
final class ByteRanges {

	private static final Pattern SPEC = Pattern.compile("(\\d{1,18})-(\\d{1,18})?|-(\\d{1,18})");

	private ByteRanges() {
	}

	static int parseLimit(String text) {
		int limit = Map.of("none", 0, "default", 200, "unlimited", Integer.MAX_VALUE)
			.getOrDefault(text.toLowerCase(Locale.ROOT), text.matches("\\d{1,9}") ? Integer.parseInt(text) : -1);
		Assert.isTrue(limit >= 0, () -> "'" + text + "' is not allowed. Use a number, none, default or unlimited.");
		return limit;
	}

	/**
	 * Returns the ranges that can be met, or {@code null} where the whole body is the
	 * answer.
	 */
	static @Nullable List<Range> parse(Request request, long size) {
		String header = request.headersIn().getFirst(HttpHeaders.RANGE);
		int limit = request.config().get(Representation.MAX_RANGES);
		if (limit == 0) {
			request.headersOut().set(HttpHeaders.ACCEPT_RANGES, "none");
		}
		String[] specs = StringUtils.startsWithIgnoreCase(header, "bytes=")
				? StringUtils.tokenizeToStringArray(Objects.requireNonNull(header).substring(6), ",") : new String[0];
		if (specs.length == 0 || specs.length > limit || size == 0) {
			return null;
		}
		List<Range> ranges = new ArrayList<>();
		for (String text : specs) {
			Matcher spec = SPEC.matcher(text);
			if (!spec.matches() || "0".equals(spec.group(3))
					|| (spec.group(2) != null && Long.parseLong(spec.group(2)) < Long.parseLong(spec.group(1)))) {
				return null;
			}
			long first = (spec.group(1) != null) ? Long.parseLong(spec.group(1))
					: Math.max(0, size - Long.parseLong(spec.group(3)));
			if (first < size) {
				add(ranges, new Range(first,
						Math.min(size - 1, (spec.group(2) != null) ? Long.parseLong(spec.group(2)) : size)));
			}
		}
		return (ranges.stream().mapToLong(Range::length).sum() > size) ? null : ranges;
	}

	private static void add(List<Range> ranges, Range next) {
		Range before = ranges.isEmpty() ? null : ranges.get(ranges.size() - 1);
		if (before != null && next.first <= before.last + 1 && next.last + 1 >= before.first) {
			ranges.set(ranges.size() - 1,
					new Range(Math.min(before.first, next.first), Math.max(before.last, next.last)));
		}
		else {
			ranges.add(next);
		}
	}

	/** Sets status and headers, and returns the body. */
	static Brigade body(Request request, Bucket whole, List<Range> ranges) {
		long size = whole.length();
		Table headers = request.headersOut();
		request.status(206);
		if (ranges.size() == 1) {
			headers.set(HttpHeaders.CONTENT_RANGE, ranges.get(0).describe(size));
			return Brigade.of(ranges.get(0).of(whole));
		}
		String boundary = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
		String type = headers.containsHeader(HttpHeaders.CONTENT_TYPE)
				? "Content-type: " + headers.getFirst(HttpHeaders.CONTENT_TYPE) + "\r\n" : "";
		headers.set(HttpHeaders.CONTENT_TYPE, "multipart/byteranges; boundary=" + boundary);
		Brigade body = Brigade.of();
		ranges.forEach((range) -> body
			.add(Bucket.of("\r\n--" + boundary + "\r\n" + type + "Content-range: " + range.describe(size) + "\r\n\r\n"))
			.add(range.of(whole)));
		return body.add(Bucket.of("\r\n--" + boundary + "--\r\n"));
	}

	record Range(long first, long last) {

		long length() {
			return this.last - this.first + 1;
		}

		Bucket of(Bucket whole) {
			Bucket part = whole.copy().split(this.first);
			part.split(length());
			return part;
		}

		String describe(long size) {
			return "bytes " + this.first + "-" + this.last + "/" + size;
		}

	}

}
