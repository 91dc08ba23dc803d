package io.apachemod.mod.cache.internal.key;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.expr.Escapes;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.CredentialHeaders;
import io.apachemod.support.internal.request.Dispatch;

/** Adds to a key what counts beside the URL: headers, cookies and the values of beans. */
public final class KeyParts {

	/** RFC 6265, 4.1.1. All parsers read such a pair alike. */
	private static final Pattern PLAIN_COOKIE = Pattern.compile(" ?[\\w!#%&'*+.^`|~-]++=(\"?)[!-~&&[^\",;\\\\]]*+\\1");

	private static final Pattern SECRET = Pattern.compile("(?i)auth|key|token|secret|passw|sess|cookie|sign");

	/** Some parsers stop after this many. */
	private static final int MOST_COOKIES = 100;

	private final Map<String, Function<Request, @Nullable String>> beans;

	public KeyParts(Map<String, Function<Request, @Nullable String>> beans) {
		this.beans = new TreeMap<>(beans);
	}

	public boolean hasBeans() {
		return !this.beans.isEmpty();
	}

	public boolean areAnyUnder(KeyPolicy policy) {
		return policy.hasParts() || hasBeans();
	}

	/**
	 * Returns a key with a request's parts, and traces them.
	 * @throws FailedException if a bean fails
	 */
	public String addTo(String key, Request request, KeyPolicy policy) {
		if (!areAnyUnder(policy)) {
			return key;
		}
		StringBuilder all = new StringBuilder();
		for (String name : policy.headers()) {
			List<String> lines = request.headersIn().getOrEmpty(name);
			add(all, "header " + name, lines);
			trace(request, "header " + name, lines, isHarmless(name, request));
		}
		for (String name : policy.cookies()) {
			List<String> sent = cookiesCalled(name, request.headersIn().getOrEmpty(HttpHeaders.COOKIE));
			add(all, "cookie " + name, sent);
			add(all, "parsed", parsedCookie(name, request));
			trace(request, "cookie " + name, sent, sent.size() == 1 && isHarmless(name, request));
		}
		this.beans.forEach((name, bean) -> {
			List<String> value = Stream.ofNullable(ask(name, bean, request)).toList();
			add(all, "bean " + name, value);
			trace(request, "bean " + name, value, false);
		});
		return CacheKeys.withPart(key, "parts", all.toString());
	}

	private static @Nullable String ask(String name, Function<Request, @Nullable String> bean, Request request) {
		try {
			return bean.apply(request);
		}
		catch (RuntimeException ex) {
			throw new FailedException(name, ex);
		}
	}

	/** Each text follows its length, so that none can pass for a part of another. */
	private static void add(StringBuilder all, String name, List<String> values) {
		all.append(name.length()).append(':').append(name).append(values.size()).append(':');
		values.forEach((value) -> all.append(value.length()).append(':').append(value));
	}

	/**
	 * Returns the pairs that any parser could take for a cookie. Parsers differ on a
	 * header that is not well formed, so all of it counts if it has the name anywhere.
	 */
	private static List<String> cookiesCalled(String name, List<String> lines) {
		List<String> pairs = lines.stream().flatMap((line) -> Stream.of(line.split(";", -1))).toList();
		if (pairs.size() <= MOST_COOKIES && pairs.stream().allMatch(PLAIN_COOKIE.asMatchPredicate())) {
			return pairs.stream()
				.map(String::strip)
				.filter((pair) -> Escapes.unescape(pair.split("=", 2)[0]).equalsIgnoreCase(name))
				.toList();
		}
		String text = String.join(";", lines);
		boolean named = (text + Escapes.unescape(text)).toLowerCase(Locale.ROOT)
			.contains(name.toLowerCase(Locale.ROOT));
		return named ? Stream.concat(Stream.of("malformed"), lines.stream()).toList() : List.of();
	}

	/** WebFlux keeps the cookies that it has parsed, whatever becomes of the header. */
	private static List<String> parsedCookie(String name, Request request) {
		Dispatch dispatch = request.pool().get(Dispatch.KEY);
		return Stream.ofNullable((dispatch != null) ? dispatch.valueOf("cookie:" + name) : null).toList();
	}

	/**
	 * The trace itself masks only what the client has sent, not what a rule has added.
	 */
	private static boolean isHarmless(String name, Request request) {
		return request.isTraced() && !SECRET.matcher(name).find()
				&& request.config().get(CredentialHeaders.HEADERS).stream().noneMatch(name::equalsIgnoreCase);
	}

	private static void trace(Request request, String name, List<String> values, boolean harmless) {
		if (request.isTraced()) {
			request.trace("cache", "The key has the " + name + ": "
					+ (values.isEmpty() ? "none" : harmless ? "'" + String.join("', '", values) + "'" : "******"));
		}
	}

	/** A bean has thrown, so the key is not known. */
	public static final class FailedException extends RuntimeException {

		private static final long serialVersionUID = 1L;

		FailedException(String name, Throwable cause) {
			super("The CacheKeyPart '" + name + "' has failed, so the request passes the cache by", cause);
		}

	}

}
