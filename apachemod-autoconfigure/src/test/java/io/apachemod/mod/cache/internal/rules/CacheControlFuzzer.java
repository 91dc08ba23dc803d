package io.apachemod.mod.cache.internal.rules;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

import io.apachemod.fuzz.FuzzTarget;
import io.apachemod.mod.cache.internal.key.VariantKey;
import io.apachemod.request.Table;

import static org.assertj.core.api.Assertions.assertThat;

/** Cache-Control, CDN-Cache-Control, and the headers that choose among variants. */
final class CacheControlFuzzer implements FuzzTarget {

	private static final String TARGETED = "CDN-Cache-Control";

	@Override
	public List<String> seeds() {
		return List.of("max-age=60, private=\"a, b\", no-cache=\"c\\d\", s-maxage =\"5\"",
				"max-age=1;a=?0, b=(1.5 \"c\";d :YQ==:), no-store=?0, e=f/g",
				"text/html;charset=utf-8;q=0.9, */*;q=1.0", "en-GB;q=1, de");
	}

	@Override
	public void check(String input) {
		String value = FuzzTarget.headerValue(input);
		Table headers = new Table();
		Stream.of("Cache-Control", TARGETED, "Accept", "Accept-Language").forEach((name) -> headers.add(name, value));
		checkTimes(CacheControlDirectives.ofRequest(headers));
		CacheControlDirectives targeted = TargetedCacheControl.of(headers, List.of(TARGETED));
		headers.add("Cache-Control", "no-store, private");
		headers.add(TARGETED, "no-store");
		CacheControlDirectives restricted = CacheControlDirectives.of(headers);
		assertThat(restricted.has("no-store") && restricted.hasUnqualified("private")).as("what follows is obeyed")
			.isTrue();
		if (targeted != null) {
			checkTimes(targeted);
			assertThat(TargetedCacheControl.of(headers, List.of(TARGETED)).has("no-store")).isTrue();
		}
		Set<String> varying = Set.of("accept-language");
		assertThat(VariantKey.of(headers, varying, "text/html", "").fits(headers, "", "en")).isTrue();
		// Whether these fit is the client's choice, but they must not throw
		VariantKey.of(new Table(), Set.of(), "text/html", "").fits(headers, "", "en");
		VariantKey.of(new Table(), varying, "text/html", "").fits(headers, "", "en");
	}

	private static void checkTimes(CacheControlDirectives directives) {
		for (String name : directives.values().keySet()) {
			assertThat(directives.duration(name)).isBetween(Duration.ZERO, Duration.ofSeconds(1L << 31));
			assertThat(directives.fields(name)).doesNotContain("");
		}
	}

}
