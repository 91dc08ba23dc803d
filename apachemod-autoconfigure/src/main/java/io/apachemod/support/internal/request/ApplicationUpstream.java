package io.apachemod.support.internal.request;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/**
 * The upstreams that are this application, in a file that stood in front of it. What the
 * file sends there reaches the application in process, and nothing else does.
 */
public final class ApplicationUpstream {

	public static final Setting<List<String>> SETTING = Setting
		.wordRules("proxy.application", ApplicationUpstream::parse)
		.directive("ProxyApplication")
		.in(Scope.SERVER)
		.help("The upstreams that are this application, such as http://localhost:8080, balancer://name or jk://worker. Only what is sent there reaches it.");

	private static final Pattern URL = Pattern
		.compile("(?is)(https?|wss?|ajp|h2c?|balancer|jk)://([\\w.-]+|\\[[0-9a-f:.]+])(?::(\\d{1,5}))?([/?$].*)?");

	private ApplicationUpstream() {
	}

	private static String parse(Directive line) {
		return String.join(" ", line.expect(1, "url...").arguments().stream().map((url) -> {
			String name = nameOf(url);
			Assert.isTrue(name != null && url.matches("[^/]*//[^/?$]*/?"), () -> "'" + url
					+ "' names no upstream. Write it with no path, as http://localhost:8080, balancer://name or jk://worker.");
			return name;
		}).toList());
	}

	/** Tells whether the configuration stands in front of the application. */
	public static boolean isFront(Config config) {
		return !config.get(SETTING).isEmpty();
	}

	/** Tells whether a URL leads to the application. */
	public static boolean covers(Config config, String url) {
		String name = isFront(config) ? nameOf(url) : null;
		return name != null
				&& config.get(SETTING).stream().anyMatch((names) -> List.of(names.split(" ", -1)).contains(name));
	}

	/** Returns the sentence that tells how to make a URL's upstream the application. */
	public static String suggestion(String url) {
		return "If this upstream is the application itself, add " + url.replaceFirst("(?s)(//[^/?$]*).*", "$1")
				+ " to apachemod.proxy.application.";
	}

	/**
	 * Host and port count, whatever the scheme. A balancer or a worker has only a name.
	 */
	private static @Nullable String nameOf(String url) {
		Matcher parts = URL.matcher(url);
		if (!parts.matches()) {
			return null;
		}
		String scheme = parts.group(1).toLowerCase(Locale.ROOT);
		String host = parts.group(2).toLowerCase(Locale.ROOT);
		String usual = switch (scheme) {
			case "balancer", "jk" -> null;
			case "https", "wss", "h2" -> "443";
			case "ajp" -> "8009";
			default -> "80";
		};
		return (usual != null) ? host + ":" + Objects.requireNonNullElse(parts.group(3), usual) : scheme + "://" + host;
	}

}
