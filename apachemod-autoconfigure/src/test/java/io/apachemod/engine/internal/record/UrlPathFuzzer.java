package io.apachemod.engine.internal.record;

import java.util.List;

import org.springframework.web.server.ResponseStatusException;

import io.apachemod.fuzz.FuzzTarget;

import static org.assertj.core.api.Assertions.assertThat;

/** The normal form of a path, which access rules and routes both go by. */
public final class UrlPathFuzzer implements FuzzTarget {

	/** Returns what rules see of a path, or {@code null} if no request can have it. */
	public static String decoded(String raw) {
		UrlPath path = raw.equals(UrlPath.encodeLeniently(raw)) ? parse(raw) : null;
		return (path != null) ? path.decoded() : null;
	}

	private static UrlPath parse(String raw) {
		return FuzzTarget.unlessRefused(ResponseStatusException.class, () -> UrlPath.parse(raw));
	}

	@Override
	public List<String> seeds() {
		return List.of("a/./b;c=d/..//%2e%2E/%c3%a9/;e", "a%2fb%5c..%5Cc.txt/", "a.b/c/", "%252F%");
	}

	@Override
	public void check(String input) {
		String raw = UrlPath.encodeLeniently("/" + FuzzTarget.utf8(input));
		assertThat(UrlPath.encodeLeniently(raw)).isEqualTo(raw);
		UrlPath path = parse(raw);
		if (path == null) {
			return;
		}
		assertThat(path.decoded()).startsWith("/")
			.doesNotContain("//", "/./", "/../", "\0")
			.doesNotEndWith("/.")
			.doesNotEndWith("/..");
		assertThat(UrlPath.parse(path.raw())).isEqualTo(path);
		assertThat(UrlPath.of(path.decoded(), true).decoded()).isEqualTo(path.decoded().replace("%2f", "%2F"));
		String resource = path.asResource();
		if (resource != null) {
			assertThat(UrlPath.parse(resource).decoded()).isNotEqualTo(path.decoded());
		}
	}

}
