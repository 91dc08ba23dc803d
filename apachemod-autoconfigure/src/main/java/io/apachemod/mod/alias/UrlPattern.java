package io.apachemod.mod.alias;

import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.config.Regex;
import io.apachemod.support.internal.httpd.PathPrefixes;

/**
 * What an Alias or a Redirect is for: a prefix that ends at a segment, or a regular
 * expression.
 */
record UrlPattern(String prefix, @Nullable Regex regex) {

	static UrlPattern of(String text, boolean regex, Directive line) {
		if (!regex) {
			PathPrefixes.check(line, text, "Write the start that the paths share, or use AliasMatch or RedirectMatch.");
		}
		Assert.isTrue(regex || text.startsWith("/"), () -> "A path starts with a slash, as in '/" + text + "'.");
		return regex ? new UrlPattern("", Regex.of(text, false)) : new UrlPattern(text.replaceAll("//+", "/"), null);
	}

	/**
	 * Returns the target with the groups filled in, or with the rest of the path after
	 * it; {@code null} if the path does not match.
	 */
	@Nullable String apply(String path, String target, UnaryOperator<String> escapeRest) {
		if (this.regex != null) {
			MatchResult match = this.regex.find(path);
			return (match != null) ? Regex.substitute(target, match) : null;
		}
		int end = PathPrefixes.end(this.prefix, path);
		return (end >= 0) ? target + escapeRest.apply(path.substring(end)) : null;
	}

}
