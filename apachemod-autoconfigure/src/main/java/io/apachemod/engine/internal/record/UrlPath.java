package io.apachemod.engine.internal.record;

import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpStatus;
import org.springframework.util.Assert;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.util.UriUtils;

/**
 * A path in its one normal form, so that rules and routes cannot read it differently.
 *
 * @param raw encoded, with its parameters
 * @param decoded decoded but for {@code %2F}, without parameters
 */
public record UrlPath(String raw, String decoded) {

	private static final Pattern ENCODED_SLASH = Pattern.compile("%2[Ff]");

	private static final Pattern STRAY_PERCENT = Pattern.compile("%(?!\\p{XDigit}{2})");

	/**
	 * Normalises a path as a client sends it.
	 * @throws ResponseStatusException if it leads above the root, or is wrongly encoded
	 */
	static UrlPath parse(String raw) {
		return parse(raw, true);
	}

	/**
	 * The same, with a choice about doubled slashes. Those at the start always merge, as
	 * a browser would read them as a host.
	 */
	static UrlPath parse(String raw, boolean mergesSlashes) {
		if (raw.isEmpty()) {
			return new UrlPath(raw, "/");
		}
		if (raw.indexOf('%') < 0 && raw.indexOf(';') < 0 && !raw.contains("/.") && !raw.contains("//")) {
			return new UrlPath(raw, raw);
		}
		Deque<UrlPath> kept = new ArrayDeque<>();
		String[] segments = raw.split("/", -1);
		for (int i = raw.startsWith("/") ? 1 : 0; i < segments.length; i++) {
			String segment = segments[i];
			String name = nameOf(segment);
			if (name.equals("..") && kept.pollLast() == null) {
				throw bad("The path leads above the root.");
			}
			if (!name.isEmpty() && !name.equals(".") && !name.equals("..")) {
				kept.add(new UrlPath(segment, name));
			}
			else if (i == segments.length - 1 || (!mergesSlashes && name.isEmpty() && !kept.isEmpty())) {
				kept.add(new UrlPath(name.isEmpty() ? segment : "", ""));
			}
		}
		return new UrlPath(join(kept, UrlPath::raw), join(kept, UrlPath::decoded));
	}

	/** Decodes a path as Spring's routes do, which keep every segment. */
	static String decodeAsItIs(String raw) {
		return Stream.of(raw.split("/", -1)).map(UrlPath::nameOf).collect(Collectors.joining("/"));
	}

	static boolean hasDotSegments(String raw) {
		return Stream.of(raw.split("/")).map(UrlPath::nameOf).anyMatch((name) -> name.equals(".") || name.equals(".."));
	}

	private static String nameOf(String segment) {
		return decode(segment.contains(";") ? segment.substring(0, segment.indexOf(';')) : segment);
	}

	/** Normalises a path as a hook gives it. */
	static UrlPath of(String decoded, boolean mergesSlashes) {
		Assert.isTrue(decoded.startsWith("/"), "A path starts with a slash");
		return parse(
				aroundEncodedSlashes(decoded,
						(part) -> UriUtils.encodePath(part, StandardCharsets.UTF_8).replace(";", "%3B")),
				mergesSlashes);
	}

	/** Escapes what a URL cannot hold, and keeps the escapes that it has. */
	static String encodeLeniently(String query) {
		return Stream.of(STRAY_PERCENT.matcher(query).replaceAll("%25").split("%", -1))
			.map((part) -> UriUtils.encodeQuery(part, StandardCharsets.UTF_8))
			.collect(Collectors.joining("%"));
	}

	/**
	 * Returns the path that this one comes to if encoded slashes and backslashes are
	 * separators, and a slash after a file's name is ignored; {@code null} if that is no
	 * other path.
	 */
	public @Nullable String asResource() {
		boolean slashAfterName = this.decoded.endsWith("/") && this.decoded.contains(".");
		if (!slashAfterName && !this.decoded.contains("%2F") && !this.decoded.contains("\\")) {
			return null;
		}
		try {
			String other = of(this.decoded.replace("%2F", "/").replace('\\', '/'), true).raw;
			int last = other.length() - 1;
			if (other.endsWith("/") && other.lastIndexOf('.') > other.lastIndexOf('/', last - 1)) {
				other = other.substring(0, last);
			}
			return parse(other).decoded.equals(this.decoded) ? null : other;
		}
		catch (ResponseStatusException aboveTheRoot) {
			return null;
		}
	}

	private static String decode(String name) {
		if (name.indexOf('%') < 0) {
			return name;
		}
		if (name.contains("%00") || STRAY_PERCENT.matcher(name).find()) {
			throw bad("The path is wrongly encoded.");
		}
		return aroundEncodedSlashes(name, (part) -> UriUtils.decode(part, StandardCharsets.UTF_8));
	}

	private static String aroundEncodedSlashes(String text, UnaryOperator<String> change) {
		return Stream.of(ENCODED_SLASH.split(text, -1)).map(change).collect(Collectors.joining("%2F"));
	}

	private static String join(Deque<UrlPath> segments, Function<UrlPath, String> form) {
		return segments.stream().map(form).collect(Collectors.joining("/", "/", ""));
	}

	private static ResponseStatusException bad(String reason) {
		return new ResponseStatusException(HttpStatus.BAD_REQUEST, reason);
	}

}
