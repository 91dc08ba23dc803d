package io.apachemod.mod.cache;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;

import org.springframework.http.HttpHeaders;

import io.apachemod.request.Table;

/**
 * How long a response may be reused (RFC 9111, 4.2).
 *
 * @param born when its age was zero
 */
record Freshness(Instant born, Duration lifetime) {

	/**
	 * Returns the freshness that a response states, which is none if it states nothing.
	 */
	static Freshness of(Table headers, CacheDirectives directives, Instant requested, Instant received) {
		Instant date = Objects.requireNonNullElse(headers.date(HttpHeaders.DATE), received);
		List<String> ages = headers.elements(HttpHeaders.AGE);
		// An Age comes from a cache further in, and has grown on the way here
		Instant born = ages.isEmpty() ? received : requested.minus(CacheDirectives.seconds(ages.get(0)));
		// Date has no fractions, so up to a second of apparent age is only its rounding
		Instant byDate = date.plusSeconds(1);
		return new Freshness(byDate.isBefore(born) ? date : born, lifetime(headers, directives, date));
	}

	private static Duration lifetime(Table headers, CacheDirectives directives, Instant date) {
		Duration stated = directives.duration(directives.has("s-maxage") ? "s-maxage" : "max-age");
		if (stated != null) {
			return stated;
		}
		Instant expires = headers.date(HttpHeaders.EXPIRES);
		return (expires != null) ? Duration.between(date, expires) : Duration.ZERO;
	}

	Duration age(Instant now) {
		return now.isAfter(this.born) ? Duration.between(this.born, now) : Duration.ZERO;
	}

	boolean isFresh(Instant now) {
		return age(now).compareTo(this.lifetime) < 0;
	}

	/** Tells whether the response is as fresh as a request asks for. */
	boolean satisfies(CacheDirectives request, Instant now) {
		Duration maxAge = request.duration("max-age");
		Duration minFresh = request.duration("min-fresh");
		return (maxAge == null || (!maxAge.isZero() && age(now).toSeconds() <= maxAge.toSeconds()))
				&& (minFresh == null || isFresh(now.plus(minFresh)));
	}

}
