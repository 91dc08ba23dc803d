package io.apachemod.mod.proxy;

import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

import io.apachemod.config.Regex;
import io.apachemod.expr.Escapes;
import io.apachemod.request.Request;
import io.apachemod.support.internal.httpd.PathParameters;
import io.apachemod.support.internal.httpd.PathPrefixes;
import io.apachemod.support.internal.request.PathSpelling;

/**
 * How a ProxyPass or ProxyPassMatch line makes the upstream's URL of a request's path.
 */
final class PassTargets {

	static final String EXCLUDED = "!";

	private static final Pattern GROUP = Pattern.compile("(?<!\\\\)\\$\\d");

	private PassTargets() {
	}

	static Function<Request, @Nullable String> byPrefix(String prefix, String url, boolean noCanon) {
		int segments = StringUtils.tokenizeToStringArray(prefix, "/", false, true).length;
		// The raw path has the same segments, and still has its parameters and bytes
		Pattern start = Pattern.compile("(?:(?:/(?:;[^/]*+)?(?=/))*+/[^/]++){" + segments + "}");
		String base = Escapes.unsafe(url);
		Function<String, @Nullable String> mapping = (raw) -> {
			Matcher found = start.matcher(raw);
			if (!found.lookingAt()) {
				return null;
			}
			String rest = raw.substring(found.end());
			return UpstreamUrl.join(base, prefix.endsWith("/") ? StringUtils.trimLeadingCharacter(rest, '/') : rest);
		};
		return (request) -> (PathPrefixes.end(prefix, request.path()) < 0) ? null
				: url.equals(EXCLUDED) ? EXCLUDED : map(request, mapping, noCanon);
	}

	private static @Nullable String map(Request request, Function<String, @Nullable String> mapping, boolean noCanon) {
		return noCanon ? PathSpelling.mapAsSent(request, mapping) : mapping.apply(request.rawPath());
	}

	static Function<Request, @Nullable String> byPattern(Regex pattern, String url, boolean noCanon) {
		if (url.equals(EXCLUDED)) {
			return (request) -> (pattern.test(request.path()) || pattern.test(PathSpelling.merge(request.path())))
					? EXCLUDED : null;
		}
		boolean hasGroups = GROUP.matcher(url).find();
		String template = Escapes.unsafe(url);
		return (request) -> {
			MatchResult match = pattern.find(request.path());
			if (match == null) {
				return null;
			}
			if (!hasGroups) {
				return map(request, (raw) -> UpstreamUrl.join(template, raw), noCanon);
			}
			String asSent = !noCanon ? null : PathSpelling.mapAsSent(request, (raw) -> {
				MatchResult found = pattern.find(raw);
				return (found != null) ? fill(template, found, UnaryOperator.identity()) : null;
			});
			// A semicolon here came escaped, and must not start a parameter
			return (asSent != null) ? asSent : PathParameters.restore(request,
					fill(template, match, (group) -> Escapes.path(group).replace(";", "%3B")), template.indexOf('$'));
		};
	}

	private static String fill(String template, MatchResult match, UnaryOperator<String> escape) {
		return GROUP.matcher(template)
			.replaceAll((group) -> Matcher
				.quoteReplacement(escape.apply(Regex.group(match, group.group().charAt(1) - '0'))))
			.replace("\\$", "$");
	}

}
