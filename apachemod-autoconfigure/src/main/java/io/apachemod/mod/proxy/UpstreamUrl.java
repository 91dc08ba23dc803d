package io.apachemod.mod.proxy;

import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.expr.Escapes;

/**
 * Where a request goes, in a form that no upstream can read as another place.
 *
 * @param authority host and port, as they were written
 * @param path encoded
 * @param query encoded, with its question mark; or empty
 */
record UpstreamUrl(String scheme, String authority, String path, String query) {

	private static final Pattern URL = Pattern
		.compile("(?is)(https?|wss?)://((?:[\\w.-]+|\\[[0-9a-f:.]+])(?::(\\d{1,5}))?)(/[^?]*)?(\\?.*)?");

	private static final Pattern ESCAPE = Pattern.compile("%\\p{XDigit}{2}");

	/** The stray percent sign, and all else that a URL cannot hold. */
	private static final Pattern UNSAFE_IN_PATH = Pattern.compile("%(?!\\p{XDigit}{2})|[^\\w%.~!$&'()*+,;=:@/-]");

	private static final Pattern UNSAFE_IN_QUERY = Pattern.compile("[^!-~]|#");

	/** Two dots, with whatever some server takes for a separator around them. */
	private static final Pattern PARENT = Pattern.compile("[/\\\\]\\.\\.[\\x00- ]*(?:[/\\\\;?#]|\\z)");

	/** Refuses a configured URL that is not a fixed upstream and a path. */
	static void requireWritten(String url) {
		Assert.isTrue(url.matches("(?is)(https?|wss?)://.*"),
				() -> "apachemod proxies only to http://, https://, ws:// and wss://, and not to '" + url
						+ "'. Name an HTTP port of that server.");
		Assert.isTrue(!url.contains("?") && !url.contains("#"),
				"The URL cannot have a query or a fragment. To change the query, use a RewriteRule with [P].");
		UpstreamUrl target = parse(url);
		if (target == null) {
			throw new IllegalArgumentException("'" + url + "' has no fixed host and port. "
					+ "Write them out, with no user, and with a slash before any $1, as in http://backend:8080/$1.");
		}
		Assert.isTrue(!target.leadsUp(), "Write the URL without '..'.");
	}

	/** Returns {@code null} for what is no http, https, ws or wss URL. */
	static @Nullable UpstreamUrl parse(String url) {
		Matcher parts = URL.matcher(url);
		if (!parts.matches() || (parts.group(3) != null && Integer.parseInt(parts.group(3)) > 65535)) {
			return null;
		}
		return new UpstreamUrl(parts.group(1).toLowerCase(Locale.ROOT), parts.group(2),
				escape(Objects.toString(parts.group(4), "/"), UNSAFE_IN_PATH),
				escape(Objects.toString(parts.group(5), ""), UNSAFE_IN_QUERY));
	}

	/** Joins with exactly one slash, so that the rest never lengthens a name. */
	static String join(String base, String rest) {
		return rest.isEmpty() ? base
				: (base.endsWith("/") ? base : base + "/") + rest.substring(rest.startsWith("/") ? 1 : 0);
	}

	/** Puts a member's URL in the place of {@code balancer://name}. */
	static String atMember(String url, String member) {
		String rest = url.replaceFirst("^\\w+://[^/?]*", "");
		return rest.startsWith("?") ? member + rest : join(member, rest);
	}

	/** The characters of a request line are its bytes. */
	private static String escape(String text, Pattern unsafe) {
		return unsafe.matcher(text).replaceAll((found) -> {
			String character = found.group();
			return (character.charAt(0) < 256) ? "%%%02X".formatted((int) character.charAt(0))
					: Escapes.unsafe(character);
		});
	}

	/** Gives the path one spelling, as RFC 3986, section 6.2.2, does. */
	UpstreamUrl canonical() {
		String plain = ESCAPE.matcher(this.path).replaceAll((escape) -> {
			char c = (char) Integer.parseInt(escape.group().substring(1), 16);
			return (c < 128 && (Character.isLetterOrDigit(c) || "-._~".indexOf(c) >= 0)) ? String.valueOf(c)
					: escape.group().toUpperCase(Locale.ROOT);
		});
		return new UpstreamUrl(this.scheme, this.authority, plain, this.query);
	}

	/** Tells whether an upstream that decodes once or twice would find a parent. */
	boolean leadsUp() {
		return PARENT.matcher(Escapes.unescape(Escapes.unescape(this.path))).find();
	}

	String origin() {
		return this.scheme + "://" + this.authority;
	}

	String url() {
		// The handshake of a WebSocket is plain HTTP
		return origin().replaceFirst("^ws", "http") + this.path + (this.query.equals("?") ? "" : this.query);
	}

}
