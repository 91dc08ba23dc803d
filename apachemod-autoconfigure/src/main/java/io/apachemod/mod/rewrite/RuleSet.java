package io.apachemod.mod.rewrite;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Names;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Scope;
import io.apachemod.config.SetChange;
import io.apachemod.config.Setting;

/**
 * The rules that run for a server, or for a directory.
 *
 * @param directory what per-directory rules are relative to, with a slash at its end;
 * none for a server's
 * @param relative whether patterns see only what follows the directory; in other sections
 * they see the file's whole name
 */
record RuleSet(List<ConditionalRule> steps, @Nullable String directory, boolean relative, @Nullable String base,
		boolean allowNoSlash, Map<String, RewriteMap> maps, boolean blocks) {

	static final Setting<Boolean> ENGINE = Setting.flag("rewrite.engine", false)
		.directive("RewriteEngine")
		.override(OverrideClass.FILE_INFO)
		.help("Whether the rules run. Rules in Boot's properties run unless this is false.");

	static final Setting<List<RewriteLine>> RULES = Setting.rules("rewrite.rule", RewriteLine::parse)
		.directive("RewriteRule", "RewriteCond")
		.override(OverrideClass.FILE_INFO)
		.merging((outer, inner) -> inner)
		.help("Rules, each 'pattern substitution [flags]', with RewriteCond lines before those that they are for.");

	static final Setting<String> BASE = Setting.of("rewrite.base", "", RuleSet::parseBase)
		.directive("RewriteBase")
		.override(OverrideClass.FILE_INFO)
		.in(Scope.DIRECTORY, Scope.FILES, Scope.LOCATION, Scope.CONDITION)
		.help("The URL of the directory, for relative substitutions.");

	static final Setting<List<SetChange<RewriteOption>>> OPTIONS = Setting
		.wordRules("rewrite.options", RuleSet::parseOptions)
		.directive("RewriteOptions")
		.override(OverrideClass.FILE_INFO)
		.help("Inherit, InheritBefore, InheritDown, InheritDownBefore, IgnoreInherit, AllowNoSlash or MergeBase.");

	private static final Log logger = LogFactory.getLog(RuleSet.class);

	private static SetChange<RewriteOption> parseOptions(Directive line) {
		Set<RewriteOption> modes = EnumSet.noneOf(RewriteOption.class);
		for (int i = 0; i < line.expect(1, "option...").size(); i++) {
			if (line.get(i).matches("(?i)MaxRedirects=\\d+|AllowAnyURI|LongURLOptimization|LegacyPrefixDocRoot")) {
				line.context().skip("RewriteOptions " + line.get(i));
			}
			else {
				modes.add(line.choice(i, RewriteOption.class));
			}
		}
		return new SetChange<>(true, modes, Set.of());
	}

	private static String parseBase(String base) {
		Assert.isTrue(base.startsWith("/"), "It must start with a slash.");
		return base;
	}

	/**
	 * A scope with any rewrite setting drops the rules of the outer ones, unless an
	 * option says to inherit them.
	 */
	static RuleSet of(Config config, boolean server, Map<String, RewriteMap> maps) {
		List<RewriteLine> lines = List.of();
		Set<RewriteOption> modes = Set.of();
		Boolean engine = null;
		String directory = null;
		boolean relative = false;
		String base = null;
		for (Config.Layer layer : config.layers()) {
			boolean sets = Stream.of(ENGINE, RULES, BASE, OPTIONS).anyMatch((setting) -> layer.own(setting) != null);
			engine = (layer.own(ENGINE) != null && (!server || layer.scope().isServerWide())) ? layer.own(ENGINE)
					: engine;
			if (layer.scope().isServerWide() != server || !(sets || server)) {
				modes = (layer.scope().isServerWide() && !server) ? modesOf(layer, modes) : modes;
				continue;
			}
			Set<RewriteOption> outer = modes;
			modes = modesOf(layer, outer);
			lines = inherit(lines, Objects.requireNonNullElse(layer.own(RULES), List.of()), outer, modes);
			base = (layer.own(BASE) != null || !modes.contains(RewriteOption.MERGE_BASE)) ? layer.own(BASE) : base;
			relative = layer.scope() == Scope.DIRECTORY;
			directory = server ? null
					: StringUtils.trimTrailingCharacter(Objects.toString(layer.path(), ""), '/') + "/";
		}
		boolean on = (engine != null) ? engine : lines.stream().anyMatch((line) -> line.line().context().isProperty());
		List<RewriteLine> active = on ? lines : List.of();
		checkMaps(active, maps, server);
		boolean blocks = active.stream()
			.anyMatch((line) -> line.blocks() || line.templates().anyMatch((template) -> blocks(template, maps)));
		return new RuleSet(steps(active), directory, relative, base, modes.contains(RewriteOption.ALLOW_NO_SLASH), maps,
				blocks);
	}

	private static Set<RewriteOption> modesOf(Config.Layer layer, Set<RewriteOption> outer) {
		List<SetChange<RewriteOption>> own = layer.own(OPTIONS);
		return (own != null) ? own.stream().flatMap((change) -> change.added().stream()).collect(Collectors.toSet())
				: outer;
	}

	private static List<RewriteLine> inherit(List<RewriteLine> outer, List<RewriteLine> own,
			Set<RewriteOption> outerModes, Set<RewriteOption> modes) {
		boolean down = !modes.contains(RewriteOption.IGNORE_INHERIT);
		if (modes.contains(RewriteOption.INHERIT) || (down && outerModes.contains(RewriteOption.INHERIT_DOWN))) {
			return Stream.concat(own.stream(), outer.stream()).toList();
		}
		return (modes.contains(RewriteOption.INHERIT_BEFORE)
				|| (down && outerModes.contains(RewriteOption.INHERIT_DOWN_BEFORE)))
						? Stream.concat(outer.stream(), own.stream()).toList() : own;
	}

	private static boolean blocks(RewriteTemplate template, Map<String, RewriteMap> maps) {
		return template.looksAhead()
				|| template.maps().stream().map(maps::get).filter(Objects::nonNull).anyMatch(RewriteMap::blocks);
	}

	/** A directory's rules are first put together for a request, too late to refuse. */
	private static void checkMaps(List<RewriteLine> lines, Map<String, RewriteMap> maps, boolean server) {
		List<InvalidConfigurationException> mistakes = lines.stream()
			.flatMap((line) -> line.templates()
				.flatMap((template) -> template.maps().stream())
				.filter((name) -> !maps.containsKey(name))
				.map((name) -> new InvalidConfigurationException(line.line().context().place(),
						Names.unknown("map", name, maps.keySet()) + " Declare it with RewriteMap.", null)))
			.toList();
		if (server && !mistakes.isEmpty()) {
			throw InvalidConfigurationException.of(mistakes);
		}
		mistakes.forEach((mistake) -> logger.warn(mistake.getMessage() + " Until then, it finds nothing."));
	}

	private static List<ConditionalRule> steps(List<RewriteLine> lines) {
		List<ConditionalRule> steps = new ArrayList<>();
		List<RewriteLine.Cond> conditions = new ArrayList<>();
		for (RewriteLine line : lines) {
			if (line instanceof RewriteLine.Rule rule) {
				steps.add(new ConditionalRule(List.copyOf(conditions), rule));
				conditions.clear();
			}
			else {
				conditions.add((RewriteLine.Cond) line);
			}
		}
		return steps;
	}

	record ConditionalRule(List<RewriteLine.Cond> conditions, RewriteLine.Rule rule) {
	}

	enum RewriteOption {

		INHERIT, INHERIT_BEFORE, INHERIT_DOWN, INHERIT_DOWN_BEFORE, IGNORE_INHERIT, ALLOW_NO_SLASH, MERGE_BASE

	}

}
