package io.apachemod.mod.cache.internal.delivery;

import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.FileBucket;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.mod.cache.internal.rules.Validation;
import io.apachemod.request.Representation;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * Picks what a client gets of a response: all of it, ranges, or a 304.
 *
 * @param conditions what the client's conditions are held against
 * @param ranges what its {@code If-Range} is held against
 */
public record Selection(int status, Representation conditions, Representation ranges) {

	/** Stands for a body that is not at hand, so that only places in it are picked. */
	private static final Path ELSEWHERE = Path.of("");

	/** A client does not wait for more than this to pass before its range begins. */
	private static final long FARTHEST_START = 16 * 1024 * 1024;

	private static final Pattern START = Pattern.compile("[=,]\\s*(\\d{1,18})-");

	private static final List<String> OF_THE_BODY = List.of(HttpHeaders.CONTENT_TYPE, HttpHeaders.CONTENT_ENCODING,
			HttpHeaders.CONTENT_LENGTH, HttpHeaders.CONTENT_RANGE, HttpHeaders.ACCEPT_RANGES, HttpHeaders.CACHE_CONTROL,
			HttpHeaders.EXPIRES);

	/** Tells whether a request wants a range that begins long after a place. */
	public static boolean startsFarFrom(long place, Request request) {
		String range = request.headersIn().getFirst(HttpHeaders.RANGE);
		return range != null && START.matcher(range)
			.results()
			.anyMatch((start) -> Long.parseLong(start.group(1)) - place > FARTHEST_START);
	}

	public static Selection of(StoredResponse response) {
		return new Selection(response.status(), response.headers().forConditions(),
				response.headers().representation());
	}

	/** Goes by the headers of the response that has just begun. */
	static Selection ofResponseTo(Request request) {
		Table headers = request.headersOut();
		Representation validators = new Representation(headers.getFirst(HttpHeaders.ETAG),
				headers.date(HttpHeaders.LAST_MODIFIED));
		return new Selection(request.status(), validators, validators);
	}

	/** Tells whether the client already has this response. */
	public boolean isNotModified(Request request) {
		return this.status / 100 == 2 && request.headersIn().containsAny(Validation.CONDITIONS)
				&& this.conditions.status(request) == 304;
	}

	boolean isOfRanges(Request request) {
		return this.status == 200 && request.headersIn().containsHeader(HttpHeaders.RANGE) && !isNotModified(request);
	}

	/**
	 * Sets the status, and returns the whole body, the ranges that are asked for, or
	 * nothing; with no EOS.
	 */
	public Brigade from(@Nullable Bucket body, Request request) {
		if (body == null || isNotModified(request)) {
			request.status(304);
			return Brigade.of();
		}
		request.status(this.status);
		Brigade selected = this.ranges.select(request, body.copy());
		if (selected != null) {
			return selected;
		}
		Table headers = request.headersOut();
		request.status(416);
		List.of(HttpHeaders.CONTENT_TYPE, HttpHeaders.CONTENT_ENCODING, HttpHeaders.CONTENT_LENGTH,
				HttpHeaders.CACHE_CONTROL, HttpHeaders.EXPIRES)
			.forEach(headers::unset);
		headers.set(HttpHeaders.CONTENT_RANGE, "bytes */" + body.length());
		return Brigade.of();
	}

	/** As {@link #from}, where each {@link FileBucket} names a part of the body. */
	Brigade placesIn(long length, Request request) {
		return from(Bucket.file(ELSEWHERE, 0, length), request);
	}

	/**
	 * As {@link #from}, for a body that is not at hand. A HEAD gets nothing of it.
	 * @param range gives the bytes at a position, with a length
	 */
	public Brigade fromRanges(long length, BiFunction<Long, Long, Bucket> range, Request request) {
		Brigade places = placesIn(length, request);
		Brigade selected = Brigade.of();
		if (!request.method().equals(HttpMethod.HEAD)) {
			places.forEach((bucket) -> selected
				.add((bucket instanceof FileBucket place) ? range.apply(place.position(), place.length()) : bucket));
		}
		return selected;
	}

	/** Returns the place in a body that would be sent first, which may be empty. */
	public FileBucket firstPlaceIn(long length, Request request) {
		if (!isOfRanges(request)) {
			return Bucket.file(ELSEWHERE, 0, length);
		}
		Bucket first = rehearse(request, () -> placesIn(length, request)).find(FileBucket.class::isInstance);
		return (first instanceof FileBucket place) ? place : Bucket.file(ELSEWHERE, 0, 0);
	}

	/**
	 * Runs a step of answering, and takes back its status and the headers of its body.
	 */
	public static <T> T rehearse(Request request, Supplier<T> step) {
		int status = request.status();
		Table before = new Table();
		OF_THE_BODY
			.forEach((name) -> request.headersOut().getOrEmpty(name).forEach((value) -> before.add(name, value)));
		try {
			return step.get();
		}
		finally {
			request.status(status);
			OF_THE_BODY.forEach(request.headersOut()::unset);
			request.headersOut().putAll(before);
		}
	}

	/**
	 * Returns what the client gets of a whole body, with its EOS.
	 * @param whole in memory, or one file
	 */
	Brigade fromWhole(Brigade whole, Request request) {
		if (!isNotModified(request) && !isOfRanges(request)) {
			return whole;
		}
		Bucket body = whole.isInMemory() ? Bucket.of(whole.flatten()) : Objects.requireNonNull(whole.first());
		Brigade selected = from(body, request);
		whole.clear();
		return selected.add(Bucket.eos());
	}

	/** Tells whether {@link #fromWhole} takes a brigade. */
	static boolean isWhole(Brigade brigade) {
		return brigade.hasEos() && !brigade.hasError() && (brigade.isInMemory()
				|| (brigade.first() instanceof FileBucket file && file.length() == brigade.length()));
	}

}
