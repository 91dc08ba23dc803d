package io.apachemod.mod.negotiation;

import java.util.List;
import java.util.stream.Stream;

import io.apachemod.fuzz.FuzzTarget;
import io.apachemod.fuzz.Stubs;
import io.apachemod.request.Request;

import static org.assertj.core.api.Assertions.assertThat;

/** The four Accept headers, as MultiViews reads them. */
final class AcceptFuzzer implements FuzzTarget {

	@Override
	public List<String> seeds() {
		return List.of("text/html;level=\"a,b\";q=0.5, text/*, */*; q = .1", "en-GB, en;q=1.0, *;q=0",
				"utf-8, x-gzip;Q=0.001, identity");
	}

	@Override
	public void check(String input) {
		Request request = Stubs.request();
		Stream.of("Accept", "Accept-Language", "Accept-Charset", "Accept-Encoding")
			.forEach((name) -> request.headersIn().set(name, FuzzTarget.headerValue(input)));
		AcceptHeaders accepted = new AcceptHeaders(request);
		for (double weight : List.of(accepted.ofType("text/html"), accepted.ofLanguages(List.of("en-us", "de")),
				accepted.ofCharset("utf-8", "text/html"), accepted.ofCharset("", "text/html"),
				accepted.ofCoding("gzip"), accepted.ofCoding(""))) {
			assertThat(weight).isBetween(0.0, 1.0);
		}
	}

}
