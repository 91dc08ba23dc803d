package io.apachemod.mod.proxy;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.expr.Escapes;
import io.apachemod.mod.proxy.internal.balancer.Balancer;
import io.apachemod.mod.proxy.internal.balancer.Upstreams;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.httpd.PathPrefixes;
import io.apachemod.support.internal.request.ApplicationUpstream;

/**
 * One line of the ProxyPassReverse family: what the upstream calls a thing, and what the
 * client does.
 */
record ProxyPassReverse(String inner, String outer) {

	static final Setting<List<ProxyPassReverse>> URLS = Setting
		.rules("proxy.pass-reverse", ProxyPassReverse::parseUrls, "path", "url")
		.directive("ProxyPassReverse")
		.help("Upstream URLs that become this server's in Location and its kin, each '/path http://host/path'.");

	static final Setting<List<ProxyPassReverse>> COOKIE_DOMAINS = Setting
		.rules("proxy.pass-reverse-cookie-domain", ProxyPassReverse::parsePair, "internal", "public")
		.directive("ProxyPassReverseCookieDomain")
		.help("Domains to replace in the upstream's cookies, each 'internal public'.");

	static final Setting<List<ProxyPassReverse>> COOKIE_PATHS = Setting
		.rules("proxy.pass-reverse-cookie-path", ProxyPassReverse::parsePair, "internal", "public")
		.directive("ProxyPassReverseCookiePath")
		.help("Paths to replace in the upstream's cookies, each '/internal /public'.");

	private static final Pattern ORIGIN = Pattern.compile("(?i)(https?|wss?|ajp|balancer)://[^/?#]*");

	private static final Pattern URL_HEADER = Pattern.compile("(?i)(content-)?location|uri|destination");

	private static final Pattern ATTRIBUTE = Pattern.compile("(?i)(;\\s*(path|domain)\\s*=\\s*)([^;\\s]*)");

	private static ProxyPassReverse parseUrls(Directive written) {
		Directive line = withoutFlag(written);
		boolean inLocation = line.context().scope() == Scope.LOCATION;
		line.expect(inLocation ? 1 : 2, 2, inLocation ? "url" : "path url");
		String path = (line.size() == 2) ? line.get(0) : Objects.toString(line.context().path(), "/");
		String url = line.get(line.size() - 1);
		Assert.isTrue(!ProxyPass.isPattern(path) || ORIGIN.matcher(path).lookingAt(),
				() -> "'" + path + "' is no plain path. Write it as: ProxyPassReverse /path url");
		Assert.isTrue(url.startsWith("/") || ORIGIN.matcher(url).lookingAt(),
				() -> "'" + url + "' is neither a URL nor a path. Write the URL of its ProxyPass.");
		return new ProxyPassReverse(Escapes.unsafe(url),
				Escapes.unsafe(PathPrefixes.check(line, path, "Write the path of its ProxyPass.")));
	}

	/** httpd takes any word after the arguments, and knows only interpolate. */
	private static Directive withoutFlag(Directive line) {
		boolean interpolates = line.size() > 1 && line.get(line.size() - 1).equalsIgnoreCase("interpolate");
		if (!interpolates && line.size() != 3) {
			return line;
		}
		if (interpolates) {
			ProxyPass.requireNoVariables(line);
		}
		else {
			line.context().skip(line.name() + " " + line.get(2));
		}
		return new Directive(line.name(), line.arguments().subList(0, line.size() - 1), line.raw(), List.of(),
				line.context());
	}

	private static ProxyPassReverse parsePair(Directive written) {
		Directive line = withoutFlag(written);
		return new ProxyPassReverse(line.expect(2, 2, "internal public").get(0), Table.toWire(line.get(1)));
	}

	/** Returns the value of an upstream's header as the client is to see it. */
	static String apply(Request request, String name, String value) {
		return switch (name.toLowerCase(Locale.ROOT)) {
			case "location", "content-location", "uri", "destination" -> url(request, value);
			case "set-cookie" -> ATTRIBUTE.matcher(value)
				.replaceAll((found) -> Matcher.quoteReplacement(
						found.group(1) + attribute(request, found.group(2).equalsIgnoreCase("path"), found.group(3))));
			default -> value;
		};
	}

	/**
	 * Does the same for a header of the application's.
	 * @param standIn the public origin that it has seen in place of its own, which stays
	 */
	static String applyToApplication(Request request, String name, String value, @Nullable String standIn) {
		if (standIn != null && URL_HEADER.matcher(name).matches() && value.startsWith(standIn + "/")) {
			for (ProxyPassReverse line : request.config().get(URLS)) {
				ProxyPassReverse rule = new ProxyPassReverse(ApplicationMapping.withMemberPath(request, line.inner),
						line.outer);
				Matcher origin = ORIGIN.matcher(rule.inner);
				String rest = (origin.lookingAt() && ApplicationUpstream.covers(request.config(), rule.inner))
						? rule.rest(origin.group() + value.substring(standIn.length())) : null;
				if (rest != null) {
					String outer = rule.outer(rest);
					return outer.startsWith("/") ? standIn + outer : outer;
				}
			}
		}
		return apply(request, name, value);
	}

	private String outer(String rest) {
		return (rest.startsWith("?") || rest.startsWith("#")) ? this.outer + rest : UpstreamUrl.join(this.outer, rest);
	}

	private static String url(Request request, String url) {
		Matcher origin = ORIGIN.matcher(url);
		String path = origin.lookingAt() ? url.substring(origin.end()) : url;
		for (ProxyPassReverse rule : request.config().get(URLS)) {
			String rest = rule.inner.startsWith("/") ? rule.rest(path) : rule.restOfAny(request, url);
			if (rest != null) {
				String outer = rule.outer(rest);
				return outer.startsWith("/") ? request.url(outer) : outer;
			}
		}
		return url;
	}

	/** A balancer stands for each of its members. */
	private @Nullable String restOfAny(Request request, String url) {
		Balancer balancer = Upstreams.of(request.server()).balancer(this.inner);
		return (balancer == null) ? rest(url) : balancer.memberUrls()
			.stream()
			.map((member) -> new ProxyPassReverse(UpstreamUrl.atMember(this.inner, member), this.outer).rest(url))
			.filter(Objects::nonNull)
			.findFirst()
			.orElse(null);
	}

	/** The prefix ends at a segment, so that port 80 does not stand for 8080. */
	private @Nullable String rest(String url) {
		int end = this.inner.length();
		return (url.regionMatches(true, 0, this.inner, 0, end)
				&& (this.inner.endsWith("/") || url.length() == end || "/?#".indexOf(url.charAt(end)) >= 0))
						? url.substring(end) : null;
	}

	/** As in httpd, a path that only starts with the internal one is replaced whole. */
	private static String attribute(Request request, boolean path, String value) {
		for (ProxyPassReverse rule : request.config().get(path ? COOKIE_PATHS : COOKIE_DOMAINS)) {
			if (path ? value.startsWith(rule.inner) : value.equalsIgnoreCase(rule.inner)) {
				return rule.outer;
			}
		}
		return value;
	}

}
