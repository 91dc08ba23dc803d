package io.apachemod.mod.cache.internal.key;

import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HexFormat;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.expr.Escapes;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.net.DefaultPorts;

/**
 * Makes keys. A key is the one form of a URL that all its spellings have (RFC 9110,
 * 4.2.3), and then a {@code #} and a digest for each further part.
 */
public final class CacheKeys {

	private static final Pattern ORIGIN = Pattern.compile("(?i)(https?)://([^/?#@]+?)(?::(\\d{1,5})?)?(?=[/?#]|$)");

	private static final Pattern ESCAPE = Pattern.compile("%\\p{XDigit}{2}");

	private static final Pattern ODD_SEGMENT = Pattern
		.compile("(?i)/(?:;[^/]*+)?/|/(?:\\.|%2e){1,2}(?:;[^/]*+)?(?:/|$)");

	private CacheKeys() {
	}

	public static String of(Request request, UrlShape shape) {
		return origin(request) + shape.target(target(request.unparsedUri().replace("#", "%23")));
	}

	/**
	 * Returns a key that is told from all others by one more part. A purge of the URL
	 * finds it once the cache has been told to expect parts.
	 */
	public static String withPart(String key, String name, String value) {
		return key + "#" + digest(name.length() + ":" + name + value);
	}

	/** Returns a key without its parts. */
	public static String urlOf(String key) {
		int end = key.indexOf('#');
		return (end < 0) ? key : key.substring(0, end);
	}

	/**
	 * Returns the key of a URL in a response header, or {@code null} if that is on
	 * another origin (RFC 9111, 4.4).
	 */
	public static @Nullable String resolve(Request request, UrlShape shape, String reference) {
		String origin = origin(request);
		try {
			String base = origin + target(request.unparsedUri());
			String url = reference.isEmpty() ? base : reference.startsWith("?") ? base.split("\\?", 2)[0] + reference
					: URI.create(base.split("\\?", 2)[0]).resolve(Escapes.unsafe(Table.fromWire(reference))).toString();
			String key = normalise(url);
			return key.startsWith(origin + "/") ? origin + shape.target(withoutOrigin(key)) : null;
		}
		catch (IllegalArgumentException noUrl) {
			return null;
		}
	}

	/** Tells whether a URL in a response header is on the request's host. */
	public static boolean isOnHostOf(Request request, String reference) {
		try {
			URI url = URI.create(Escapes.unsafe(Table.fromWire(reference)));
			return (url.getScheme() == null && !reference.startsWith("//"))
					|| request.host().equalsIgnoreCase(url.getHost());
		}
		catch (IllegalArgumentException noUrl) {
			return false;
		}
	}

	/** Normalises a URL, or a path with its query. */
	public static String normalise(String url) {
		String whole = Escapes.unsafe(url).split("#", 2)[0];
		if (whole.startsWith("/")) {
			return target(whole);
		}
		Matcher origin = ORIGIN.matcher(whole);
		Assert.isTrue(origin.lookingAt(),
				() -> "'" + whole + "' is no URL. Write one such as /api/items or https://example.org/api/items.");
		String scheme = origin.group(1).toLowerCase(Locale.ROOT);
		int port = (origin.group(3) != null) ? Integer.parseInt(origin.group(3)) : DefaultPorts.of(scheme);
		return scheme + "://" + origin.group(2).toLowerCase(Locale.ROOT) + ":" + port
				+ target(whole.substring(origin.end()));
	}

	/**
	 * Returns the path as it came, if it has doubled slashes or dot segments. The key
	 * leaves them out, and a controller may tell them apart.
	 */
	public static @Nullable String oddSpelling(Request request) {
		String uri = request.unparsedUri();
		String path = (uri.indexOf('?') < 0) ? uri : uri.substring(0, uri.indexOf('?'));
		boolean plain = !path.contains("//") && !path.contains("/.") && !path.contains("/%") && !path.contains("/;");
		return (!plain && ODD_SEGMENT.matcher(path).find()) ? path : null;
	}

	public static String withoutOrigin(String key) {
		return key.substring(Math.max(0, key.indexOf('/', "https://".length())));
	}

	private static String origin(Request request) {
		return request.scheme() + "://" + request.host() + ":" + request.port();
	}

	private static String target(String target) {
		String escaped = (target.indexOf('%') < 0) ? target : ESCAPE.matcher(target).replaceAll(CacheKeys::escape);
		if (escaped.startsWith("/") && !escaped.contains("/.") && !escaped.contains("//") && !escaped.contains("/;")) {
			return escaped;
		}
		String path = escaped.split("\\?", 2)[0];
		Deque<String> kept = new ArrayDeque<>();
		String[] segments = path.split("/", -1);
		for (int i = 0; i < segments.length; i++) {
			// As the engine reads it, or one URL's response would get another's key
			String name = segments[i].split(";", 2)[0];
			if (name.equals("..")) {
				kept.pollLast();
			}
			if (!name.isEmpty() && !name.equals(".") && !name.equals("..")) {
				kept.add(segments[i]);
			}
			else if (i == segments.length - 1) {
				kept.add(name.isEmpty() ? segments[i] : "");
			}
		}
		return "/" + String.join("/", kept) + escaped.substring(path.length());
	}

	private static String escape(MatchResult escape) {
		char c = (char) Integer.parseInt(escape.group().substring(1), 16);
		return (c < 128 && (Character.isLetterOrDigit(c) || "-._~".indexOf(c) >= 0)) ? String.valueOf(c)
				: escape.group().toUpperCase(Locale.ROOT);
	}

	/** Returns 32 hexadecimal digits that no one can make another text have. */
	public static String digest(String text) {
		try {
			return HexFormat.of()
				.formatHex(MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8)), 0, 16);
		}
		catch (NoSuchAlgorithmException ex) {
			throw new IllegalStateException(ex);
		}
	}

}
