package io.apachemod.mod.cache.internal.rules;

import java.time.Instant;
import java.util.List;
import java.util.Set;

import com.github.benmanes.caffeine.cache.Cache;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.util.StringUtils;

import io.apachemod.fuzz.Stubs;
import io.apachemod.mod.cache.internal.key.ImplicitVary;
import io.apachemod.mod.cache.internal.key.VariantKey;
import io.apachemod.request.Table;

import static org.assertj.core.api.Assertions.assertThat;

/** Each rule gives the right reason. What follows from it is tested through a server. */
class CacheRulesTests {

	private static final Instant STORED = Instant.parse("2020-01-01T00:00:00Z");

	private static final CachePolicy POLICY = CachePolicy.of(Stubs.DEFAULTS);

	private static Table headers(String lines) {
		Table headers = new Table();
		for (String line : StringUtils.tokenizeToStringArray(lines, ";")) {
			String[] parts = line.split(": ", 2);
			headers.add(parts[0], parts[1]);
		}
		return headers;
	}

	private static StoredResponse stored(int status, String lines) {
		Table headers = headers(lines);
		CacheControlDirectives directives = CacheControlDirectives.of(headers);
		return new StoredResponse(status, new StoredHeaders(headers, List.of()),
				VariantKey.of(headers("X-Kind: a"), headers, "/", true),
				Freshness.of(status, headers, directives, POLICY, STORED, STORED),
				StoredResponse.withChoicesKnown(directives), Set.of(), true, null);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			max-age=60                    | 503 |                   | ALLOWED
			max-age=60                    | 501 |                   | NO_FAILURE
			max-age=60, must-revalidate   | 503 |                   | FORBIDDEN
			s-maxage=60                   | 503 | stale-if-error=99 | FORBIDDEN
			max-age=60, stale-if-error=30 | 503 |                   | TOO_STALE
			max-age=60, stale-if-error=30 | 503 | stale-if-error=99 | ALLOWED
			""")
	void staleIfErrorAfter100Seconds(String control, int status, String requested, StaleIfError expected) {
		CacheControlDirectives directives = CacheControlDirectives
			.of(headers((requested != null) ? "Cache-Control: " + requested : null));
		assertThat(StaleIfError.of(stored(200, "Cache-Control: " + control), status, directives, POLICY,
				STORED.plusSeconds(100)))
			.isEqualTo(expected);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			200 | ETag: "a" | POSSIBLE
			404 | ETag: "a" | NO_SUCCESS
			200 |           | NO_VALIDATOR
			""")
	void validation(int status, String response, Validation expected) {
		assertThat(Validation.of(stored(status, response))).isEqualTo(expected);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			URI_MISS |                         |                           | ALLOWED
			URI_MISS | Cache-Control: no-cache |                           | OWN_RESPONSE_WANTED
			REQUEST  |                         | Cache-Control: max-age=60 | OWN_RESPONSE_WANTED
			STALE    |                         | Cache-Control: max-age=60 | ALLOWED
			STALE    |                         | Cache-Control: max-age=0  | NEVER_FRESH
			""")
	void collapsing(ForwardReason reason, String request, String stale, Collapsing expected) {
		assertThat(Collapsing.of(reason, CacheControlDirectives.of(headers(request)),
				(stale != null) ? stored(200, stale) : null))
			.isEqualTo(expected);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			X-Kind: a | /      | FITS
			X-Kind: b | /      | OTHER_VARIANT
			X-Kind: a | /other | OTHER_VARIANT
			""")
	void suitability(String request, String mapping, Suitability expected) {
		assertThat(Suitability.of(stored(200, "Vary: X-Kind"), headers(request), mapping,
				new ImplicitVary(Stubs.request(), true)))
			.isEqualTo(expected);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			true  | false | Cache-Control: max-age=60  | USER
			true  | false | Cache-Control: s-maxage=60 |
			false | true  | Cache-Control: max-age=60  |
			false | true  | ETag: "a"                  | NO_FRESHNESS
			""")
	void shareability(boolean personal, boolean cookies, String lines, NotStoredReason expected) {
		StoredResponse response = stored(200, lines);
		assertThat(Shareability.refusal(new ClientIdentity(personal, cookies), response.directives(),
				response.freshness()))
			.isEqualTo(expected);
	}

}
