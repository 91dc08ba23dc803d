package io.apachemod.support.internal.request;

import java.util.Locale;
import java.util.regex.Pattern;

import io.apachemod.config.Config;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.request.Request;

/** How doubled and encoded slashes in a client's path are read. */
public final class PathSpelling {

	public static final Setting<Boolean> MERGE_SLASHES = Setting.flag("merge-slashes", true)
		.directive("MergeSlashes")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("Whether doubled slashes in a path become one. Where it is not set, they do for the rules, and the application may still get them.");

	public static final Setting<EncodedSlashes> ENCODED_SLASHES = Setting
		.of("allow-encoded-slashes", EncodedSlashes.NO_DECODE, EncodedSlashes::parse)
		.directive("AllowEncodedSlashes")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("What %2F in a path is: a 404 (off), a slash (on), or part of a name (no-decode). Where it is not set, it is part of a name, but for the proxy a 404.");

	private static final Pattern ENCODED_SLASH = Pattern.compile("%2[Ff]");

	/** A segment with no name may still have parameters. */
	private static final Pattern EMPTY_SEGMENT = Pattern.compile("/(?:;[^/]*+)?(?=/)");

	private PathSpelling() {
	}

	/** Tells whether a configuration has chosen this way with {@code %2F}. */
	public static boolean says(Config config, EncodedSlashes value) {
		return config.isSet(ENCODED_SLASHES) && config.get(ENCODED_SLASHES) == value;
	}

	public static boolean hasEncodedSlash(String raw) {
		return raw.contains("%2F") || raw.contains("%2f");
	}

	public static String decodeSlashes(String raw) {
		return ENCODED_SLASH.matcher(raw).replaceAll("/");
	}

	/** Makes one slash of several, in a path that is still encoded. */
	public static String mergeRaw(String raw) {
		return EMPTY_SEGMENT.matcher(raw).replaceAll("");
	}

	/** Makes one slash of several, in a decoded path. */
	public static String merge(String path) {
		return path.contains("//") ? path.replaceAll("//+", "/") : path;
	}

	/**
	 * Returns the path as the client spelt it. Where that has dot segments, or falls under
	 * other locations, or a rule has changed the path, it is {@link Request#rawPath()}.
	 */
	public static String asSent(Request request) {
		return (request instanceof Sent sent) ? sent.sentPath() : request.rawPath();
	}

	public enum EncodedSlashes {

		OFF, ON, NO_DECODE;

		/** YAML reads a bare on or off as a boolean. */
		private static EncodedSlashes parse(String text) {
			return switch (text.toLowerCase(Locale.ROOT).replaceAll("[-_]", "")) {
				case "on", "true" -> ON;
				case "off", "false" -> OFF;
				case "nodecode" -> NO_DECODE;
				default -> throw new IllegalArgumentException("'" + text + "' is not allowed. Use On, Off or NoDecode.");
			};
		}

	}

	/** The engine's side of {@link PathSpelling#asSent}. */
	public interface Sent {

		String sentPath();

	}

}
