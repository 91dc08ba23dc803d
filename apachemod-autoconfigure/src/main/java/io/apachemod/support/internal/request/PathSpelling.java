package io.apachemod.support.internal.request;

import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Server;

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

	private static final PoolKey<Boolean> PASSES_DOUBLED = PoolKey.of("doubled slashes are passed on");

	private static final Pattern ENCODED_SLASH = Pattern.compile("%2[Ff]");

	/** A segment with no name may still have parameters. */
	private static final Pattern EMPTY_SEGMENT = Pattern.compile("/(?:;[^/]*+)?(?=/)");

	private PathSpelling() {
	}

	/** Tells whether a configuration has chosen this way with {@code %2F}. */
	public static boolean says(Config config, EncodedSlashes value) {
		return config.isSet(ENCODED_SLASHES) && config.get(ENCODED_SLASHES) == value;
	}

	/**
	 * Tells whether a container is to leave {@code %2F} to the engine. One host's Off is
	 * no reason to let it reach the others.
	 * @param servers the main server first
	 */
	public static boolean judgesEncodedSlashes(List<Server> servers) {
		return servers.get(0).config().isSet(ENCODED_SLASHES) || servers.stream()
			.anyMatch((server) -> says(server.config(), EncodedSlashes.ON)
					|| says(server.config(), EncodedSlashes.NO_DECODE));
	}

	/** Tells the same of doubled slashes. */
	public static boolean judgesDoubledSlashes(List<Server> servers) {
		return servers.stream()
			.anyMatch((server) -> server.config().isSet(MERGE_SLASHES) || server.pool().get(PASSES_DOUBLED) != null);
	}

	/** Says, in post_config, that a module passes doubled slashes on. */
	public static void passesDoubledSlashes(Server server) {
		server.pool().set(PASSES_DOUBLED, true);
	}

	public static boolean hasEncodedSlash(String raw) {
		return raw.contains("%2F") || raw.contains("%2f");
	}

	public static String decodeSlashes(String raw) {
		return ENCODED_SLASH.matcher(raw).replaceAll("/");
	}

	/** Makes one slash of several, in a decoded path. */
	public static String merge(String path) {
		return path.contains("//") ? path.replaceAll("//+", "/") : path;
	}

	/**
	 * Maps the path to a URL as the client spelt it. It takes {@link Request#rawPath()}
	 * where that spelling has dot segments, falls under other locations, or leads to a
	 * URL that differs by more than its slashes.
	 */
	public static @Nullable String mapAsSent(Request request, Function<String, @Nullable String> mapping) {
		String normal = mapping.apply(request.rawPath());
		String path = (request instanceof Sent sent) ? sent.sentPath() : request.rawPath();
		String spelt = path.equals(request.rawPath()) ? null : mapping.apply(path);
		return (normal != null && spelt != null && plain(spelt).equals(plain(normal))) ? spelt : normal;
	}

	private static String plain(String url) {
		return EMPTY_SEGMENT.matcher(decodeSlashes(url)).replaceAll("");
	}

	public enum EncodedSlashes {

		OFF, ON, NO_DECODE;

		/** YAML reads a bare on or off as a boolean. */
		private static EncodedSlashes parse(String text) {
			return switch (text.toLowerCase(Locale.ROOT).replaceAll("[-_]", "")) {
				case "on", "true" -> ON;
				case "off", "false" -> OFF;
				case "nodecode" -> NO_DECODE;
				default ->
					throw new IllegalArgumentException("'" + text + "' is not allowed. Use On, Off or NoDecode.");
			};
		}

	}

	/** The engine's side of {@link PathSpelling#mapAsSent}. */
	public interface Sent {

		String sentPath();

	}

}
