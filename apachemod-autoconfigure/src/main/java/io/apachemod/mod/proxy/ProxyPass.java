package io.apachemod.mod.proxy;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpMethod;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.Regex;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.support.internal.httpd.PathPrefixes;
import io.apachemod.support.internal.request.ApplicationUpstream;
import io.apachemod.support.internal.request.ProxyHandover;

/**
 * One ProxyPass or ProxyPassMatch line.
 *
 * @param url as it is written
 * @param target gives the URL, {@code !} for an exclusion, or {@code null} where the line
 * does not apply
 * @param notes what the line's parameters tell the handler
 */
record ProxyPass(String path, String url, Function<Request, @Nullable String> target, Map<String, String> notes, boolean inLocation) {

	static final Setting<List<ProxyPass>> RULES = Setting
		.rules("proxy.pass", ProxyPass::parse, "path", "url", "parameters")
		.directive("ProxyPass", "ProxyPassMatch")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST, Scope.LOCATION)
		.merging(ProxyPass::merge)
		.help("Paths that other servers answer, each '/path http://host/path [key=value...]', or '/path !' to leave one out. The first that matches holds.");

	private static final String EXCLUDED = "!";

	private static final Pattern GROUP = Pattern.compile("(?<!\\\\)\\$\\d");

	private static final List<String> WITHOUT_EFFECT = List.of("acquire", "disablereuse", "enablereuse", "flushpackets",
			"flushwait", "iobuffersize", "keepalive", "max", "min", "ping", "receivebuffersize", "responsefieldsize",
			"retry", "smax", "ttl", "addressttl", "upgrade");

	/** As in httpd: the last location first, and the main server before a virtual one. */
	private static List<ProxyPass> merge(List<ProxyPass> outer, List<ProxyPass> inner) {
		boolean location = inner.stream().anyMatch(ProxyPass::inLocation);
		return Stream.concat((location ? inner : outer).stream(), (location ? outer : inner).stream()).toList();
	}

	private static ProxyPass parse(Directive line) {
		boolean inLocation = line.context().scope() == Scope.LOCATION;
		boolean tilde = line.size() > 0 && line.get(0).equals("~");
		List<String> words = new ArrayList<>(line.from(tilde ? 1 : 0));
		if (inLocation) {
			Assert.isTrue(!words.isEmpty() && !words.get(0).startsWith("/"),
					() -> "In a location, write it without a path: " + line.name() + " url|! [key=value...]");
			words.add(0, Objects.toString(line.context().path(), "/"));
		}
		Assert.isTrue(words.size() >= 2, () -> "Write it as: " + line.name() + " path url|! [key=value...]");
		String path = words.get(0);
		String url = words.get(1);
		Map<String, String> notes = new HashMap<>();
		words.subList(2, words.size()).forEach((parameter) -> readParameter(parameter, notes, line));
		if (url.equals(EXCLUDED) && inLocation) {
			return new ProxyPass(path, url, (request) -> EXCLUDED, Map.of(), true);
		}
		if (tilde || line.name().equals("ProxyPassMatch")) {
			notes.put(ProxyMapping.ROUTE, path);
			return new ProxyPass(path, url, byPattern(Regex.of(path, false), url, notes.containsKey(ProxyHandover.NO_CANON)),
					notes, inLocation);
		}
		Assert.isTrue(path.startsWith("/") && !(inLocation && isPattern(path)), () -> "'" + path
				+ "' is no plain path that starts with a slash. For a regular expression, use ProxyPassMatch.");
		String prefix = PathPrefixes.check(line, path, "Write the start that the paths share, or use ProxyPassMatch.")
			.replaceAll("//+", "/");
		notes.put(ProxyMapping.ROUTE, UpstreamUrl.join(prefix, "**"));
		return new ProxyPass(path, url, byPrefix(prefix, url), notes, inLocation);
	}

	/** Refuses upstreams that cannot be reached, once it is known which are the application. */
	static void check(List<ProxyPass> lines, Config server) {
		for (ProxyPass line : lines) {
			if (ApplicationUpstream.covers(server, line.url)) {
				UpstreamUrl.requireWritten(line.url.replaceFirst("^\\w+", "http"));
			}
			else if (!line.url.equals(EXCLUDED)) {
				ProxyHandover.requireReachable(line.url);
				UpstreamUrl.requireWritten(line.url);
			}
		}
	}

	boolean isExclusion() {
		return this.url.equals(EXCLUDED);
	}

	static boolean isPattern(String location) {
		return !location.startsWith("/") || location.chars().anyMatch((c) -> "*?[(|\\".indexOf(c) >= 0);
	}

	private static void readParameter(String parameter, Map<String, String> notes, Directive line) {
		String[] parts = parameter.split("=", 2);
		String key = parts[0].toLowerCase(Locale.ROOT);
		if (parameter.equalsIgnoreCase("nocanon")) {
			notes.put(ProxyHandover.NO_CANON, "1");
		}
		else if (key.equals("timeout") || key.equals("connectiontimeout")) {
			Assert.isTrue(parts.length == 2, () -> "Give it a time, as in " + key + "=5.");
			notes.put(key.equals("timeout") ? ProxyMapping.TIMEOUT : ProxyMapping.CONNECTION_TIMEOUT,
					Long.toString(ProxySettings.time(line, parts[1]).toMillis()));
		}
		else {
			Assert.isTrue(WITHOUT_EFFECT.contains(key), () -> "apachemod has no parameter '" + parameter
					+ "'. Remove it; those with an effect are timeout=, connectiontimeout= and nocanon.");
			line.context().skip(line.name() + " " + key + "=");
		}
	}

	private static Function<Request, @Nullable String> byPrefix(String prefix, String url) {
		int segments = StringUtils.tokenizeToStringArray(prefix, "/", false, true).length;
		String base = Escapes.unsafe(url);
		return (request) -> {
			String path = request.path();
			if (!path.startsWith(prefix) || !(prefix.endsWith("/") || path.length() == prefix.length()
					|| path.charAt(prefix.length()) == '/')) {
				return null;
			}
			// The raw path has the same segments, and still has its parameters and bytes
			String[] raw = request.rawPath().split("/", segments + 2);
			String rest = (raw.length == segments + 2) ? "/" + raw[segments + 1] : "";
			return url.equals(EXCLUDED) ? EXCLUDED
					: UpstreamUrl.join(base, (prefix.endsWith("/") && rest.equals("/")) ? "" : rest);
		};
	}

	private static Function<Request, @Nullable String> byPattern(Regex pattern, String url, boolean noCanon) {
		boolean hasGroups = GROUP.matcher(url).find();
		String template = Escapes.unsafe(url);
		return (request) -> {
			MatchResult match = pattern.find(request.path());
			if (match == null || url.equals(EXCLUDED)) {
				return (match != null) ? EXCLUDED : null;
			}
			if (!hasGroups) {
				return UpstreamUrl.join(template, request.rawPath());
			}
			MatchResult raw = noCanon ? pattern.find(request.rawPath()) : null;
			return GROUP.matcher(template).replaceAll((group) -> {
				int number = group.group().charAt(1) - '0';
				// A semicolon here came escaped, and must not start a parameter
				return Matcher.quoteReplacement((raw != null) ? Regex.group(raw, number)
						: Escapes.path(Regex.group(match, number)).replace(";", "%3B"));
			}).replace("\\$", "$");
		};
	}

	static Outcome translate(Request request) {
		if (request.env().containsHeader("no-proxy")) {
			return Outcome.DECLINED;
		}
		for (ProxyPass pass : request.config().get(RULES)) {
			String url = pass.target.apply(request);
			if (url != null) {
				// OPTIONS * is about this server, which puts a slash before the asterisk
				if (url.equals(EXCLUDED)
						|| (request.method().equals(HttpMethod.OPTIONS) && request.unparsedUri().matches("/?\\*"))) {
					break;
				}
				request.handler(ProxyHandover.HANDLER_PREFIX + url);
				request.notes().setAll(pass.notes);
				return Outcome.OK;
			}
		}
		return Outcome.DECLINED;
	}

}
