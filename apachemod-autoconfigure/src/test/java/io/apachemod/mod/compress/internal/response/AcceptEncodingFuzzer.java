package io.apachemod.mod.compress.internal.response;

import java.util.List;
import java.util.function.Function;

import org.springframework.http.HttpHeaders;

import io.apachemod.fuzz.FuzzTarget;
import io.apachemod.request.Table;

import static org.assertj.core.api.Assertions.assertThat;

/** Accept-Encoding, as compression reads it. */
final class AcceptEncodingFuzzer implements FuzzTarget {

	@Override
	public List<String> seeds() {
		return List.of("gzip, deflate, br, zstd", "x-gzip ; Q = 0.5, *;q=.1, identity;q=0", "br;a=\"b,\\\"c\";q=1.000");
	}

	@Override
	public void check(String input) {
		Table headers = new Table();
		headers.add(HttpHeaders.ACCEPT_ENCODING, FuzzTarget.headerValue(input));
		AcceptEncoding accepted = AcceptEncoding.of(headers);
		String chosen = accepted.choose(List.of("br", "gzip"), Function.identity());
		assertThat(chosen == null || accepted.accepts(chosen)).isTrue();
		headers.add(HttpHeaders.ACCEPT_ENCODING, "gzip;q=0");
		assertThat(AcceptEncoding.of(headers).accepts("gzip")).as("accepts what it refuses").isFalse();
	}

}
