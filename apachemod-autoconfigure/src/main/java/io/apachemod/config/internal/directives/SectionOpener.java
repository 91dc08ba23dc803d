package io.apachemod.config.internal.directives;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

import io.apachemod.config.Regex;
import io.apachemod.config.Scope;
import io.apachemod.config.internal.scope.HostDraft;
import io.apachemod.config.internal.scope.IfCondition;
import io.apachemod.config.internal.scope.LocationPathPattern;
import io.apachemod.config.internal.scope.Section;
import io.apachemod.config.internal.text.PathText;

/**
 * Opens the sections of a host, for both spellings. Each method returns the place within
 * the new section.
 */
public final class SectionOpener {

	private static final Set<Scope> SERVER_WIDE = Set.of(Scope.SERVER, Scope.VIRTUAL_HOST);

	private static final Pattern BRACES = Pattern.compile("\\{[^{}]+}");

	private static final Pattern VARIABLE_SEGMENT = Pattern.compile("/\\{[*A-Za-z_]");

	private SectionOpener() {
	}

	public static DirectiveContext location(DirectiveContext context, HostDraft host, String path, boolean regex) {
		context.requireIn(SERVER_WIDE);
		if (!regex && !path.startsWith("/") && !path.startsWith("*")) {
			throw context.invalid("A path starts with a slash, as in '/" + path + "'.");
		}
		if (!regex && (path.contains("/./") || path.contains("/../"))) {
			throw context.invalid("No request has the path '" + path + "'. Leave out the dot segments.");
		}
		String merged = regex ? path : path.replaceAll("//+", "/");
		Section section = new Section(Scope.LOCATION, merged);
		if (!regex && context.isProperty()) {
			section.pathPattern = context.attempt(() -> LocationPathPattern.of(merged));
		}
		return open(context, host.locations, section, merged, regex);
	}

	public static DirectiveContext directory(DirectiveContext context, HostDraft host, String path, boolean regex) {
		context.requireIn(SERVER_WIDE);
		if (regex) {
			return open(context, host.directories, new Section(Scope.DIRECTORY, path), path, true);
		}
		// A wildcard is no character of a path on every system
		String plain = PathText.beforeWildcards(path);
		String rest = StringUtils.trimTrailingCharacter(path.substring(plain.length()), '/');
		String absolute = PathText.ofDirectory(context.attempt(() -> context.resolve(plain)))
				+ (rest.isEmpty() ? "" : rest + "/");
		Section section = new Section(Scope.DIRECTORY, absolute);
		section.depth = StringUtils.countOccurrencesOf(absolute, "/");
		return open(context, host.directories, section, absolute, false);
	}

	/**
	 * A plain URL stands for all that start with it, and a wildcard matches slashes too.
	 */
	public static DirectiveContext proxy(DirectiveContext context, HostDraft host, String url, boolean regex) {
		context.requireIn(SERVER_WIDE);
		String text = regex ? url : url.replaceFirst("(?i)^proxy:", "");
		Section section = new Section(Scope.PROXY, text);
		// The brackets of an IPv6 address are no wildcard
		String glob = text.replaceFirst("^(\\w+://)\\[([\\p{XDigit}.]*:[\\p{XDigit}:.]*)]", "$1?$2?");
		if (regex || Regex.hasWildcards(text.replaceFirst("^\\w+://\\[[\\p{XDigit}.]*:[\\p{XDigit}:.]*]", ""))) {
			section.pattern = context
				.attempt(() -> regex ? Regex.of(text, false) : Regex.ofWildcards(glob, false, false));
		}
		else {
			section.literal = text;
		}
		if (!regex && text.startsWith("/")) {
			context.skip("<Proxy " + text + "> (it goes by the upstream's URL; for a path, use <Location>)");
		}
		host.proxies.add(section);
		return context.in(section);
	}

	public static DirectiveContext files(DirectiveContext context, String name, boolean regex) {
		context.requireIn(Set.of(Scope.SERVER, Scope.VIRTUAL_HOST, Scope.DIRECTORY));
		return open(context, context.section().files, new Section(Scope.FILES, context.section().path()), name, regex);
	}

	/**
	 * Tells whether a section's argument looks like a pattern of Spring's or a shell's.
	 */
	public static boolean hasBraces(String text, boolean regex) {
		return (regex ? VARIABLE_SEGMENT : BRACES).matcher(text).find();
	}

	private static DirectiveContext open(DirectiveContext context, List<Section> siblings, Section section, String text,
			boolean regex) {
		if (section.pathPattern == null && hasBraces(text, regex)) {
			if (context.isProperty()) {
				throw context.invalid("The braces in '" + text
						+ "' would match only themselves. Variables such as {id} belong in a location's 'path'; "
						+ "elsewhere use 'match' with a regular expression, such as [^/]+ or (a|b), and \\{ for a brace.");
			}
			context.skip("the braces in " + text + " (they match only themselves, as in httpd)");
		}
		if (regex || Regex.hasWildcards(text)) {
			section.pattern = context
				.attempt(() -> regex ? Regex.of(text, false) : Regex.ofWildcards(text, true, false));
		}
		else {
			section.literal = text;
		}
		siblings.add(section);
		return context.in(section);
	}

	/**
	 * Opens an If, an ElseIf or an Else.
	 * @param condition none for an Else
	 * @param first whether this is an If
	 */
	public static DirectiveContext branch(DirectiveContext context, @Nullable IfCondition condition, boolean first) {
		List<List<Section>> chains = context.section().branches;
		if (first) {
			chains.add(new ArrayList<>());
		}
		List<Section> chain = chains.isEmpty() ? null : chains.get(chains.size() - 1);
		if (chain == null || (!chain.isEmpty() && chain.get(chain.size() - 1).condition == null)) {
			throw context.invalid("It must follow an If or an ElseIf in the same scope.");
		}
		Section section = new Section(Scope.CONDITION, context.section().path());
		section.condition = condition;
		chain.add(section);
		return context.in(section);
	}

}
