package io.apachemod.mod.cache.internal.rules;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.request.Table;

/**
 * How long may a response be reused, and how old is it (RFC 9111, 4.2)?
 *
 * @param born when its age was zero
 * @param heuristic whether the lifetime is the cache's guess
 */
public record Freshness(Instant received, Instant born, Duration lifetime, boolean heuristic) {

	/**
	 * Works out the freshness of a response.
	 * @param headers without {@code Expires} where a targeted field has replaced it
	 */
	public static Freshness of(int status, Table headers, CacheControlDirectives directives, CachePolicy policy,
			Instant requested, Instant received) {
		Instant date = Objects.requireNonNullElse(headers.date(HttpHeaders.DATE),
				received.truncatedTo(ChronoUnit.SECONDS));
		Duration stated = stated(headers, directives, date);
		return new Freshness(received, born(headers, date, requested, received), (stated != null) ? policy.limit(stated)
				: policy.guess(status, date, headers.date(HttpHeaders.LAST_MODIFIED)), stated == null);
	}

	private static Instant born(Table headers, Instant date, Instant requested, Instant received) {
		// 5.1: the first member counts, and an invalid one is ignored
		List<String> ages = headers.elements(HttpHeaders.AGE);
		Duration age = ages.isEmpty() ? null : CacheControlDirectives.seconds(ages.get(0));
		// An Age comes from a cache further in, and has grown on the way here
		Instant born = (age == null) ? received : requested.minus(age);
		// Date has no fractions, so up to a second of apparent age is only its rounding
		return date.plusSeconds(1).isBefore(born) ? date : born;
	}

	private static @Nullable Duration stated(Table headers, CacheControlDirectives directives, Instant date) {
		Duration stated = directives.duration(directives.has("s-maxage") ? "s-maxage" : "max-age");
		if (stated != null || !headers.containsHeader(HttpHeaders.EXPIRES)) {
			return stated;
		}
		// 5.3: an invalid date is one in the past
		return Duration.between(date,
				Objects.requireNonNullElse(headers.date(HttpHeaders.EXPIRES), date.minusSeconds(1)));
	}

	public Duration age(Instant now) {
		return now.isAfter(this.born) ? Duration.between(this.born, now) : Duration.ZERO;
	}

	public boolean isFresh(Instant now) {
		return isWithin(Duration.ZERO, now);
	}

	/** Tells whether the response is fresh, or has been stale for less than a time. */
	boolean isWithin(@Nullable Duration staleness, Instant now) {
		return staleness != null && age(now).minus(staleness).compareTo(this.lifetime) < 0;
	}

}
