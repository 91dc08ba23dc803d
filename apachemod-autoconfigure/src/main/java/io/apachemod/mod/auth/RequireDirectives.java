package io.apachemod.mod.auth;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpMethod;
import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.hook.Modules;

/** Reads {@code Require} and its containers, and merges those of several sections. */
final class RequireDirectives {

	static final Setting<Merging> MERGING = Setting.choice("auth.merging", Merging.OFF)
		.directive("AuthMerging")
		.override(OverrideClass.AUTH_CONFIG)
		.help("Whether this scope's Require rules replace the outer ones (off), or join them with and or or.");

	final Setting<List<RequireRule>> lines;

	final Setting<List<RequireRule>> containers;

	final Setting<List<RequireRule>> allOf;

	private final Modules modules;

	private final Function<Config, Optional<RequireRule>> merged = this::merge;

	RequireDirectives(Modules modules) {
		this.modules = modules;
		this.lines = Setting.rules("require", (line) -> positive(parseLine(line, (method) -> true)))
			.directive("Require")
			.override(OverrideClass.AUTH_CONFIG)
			.help("Who may have a resource, such as 'valid-user' or 'ip 10.0.0.0/8'. One line that holds is enough, and an inner scope's lines replace the outer ones.");
		this.containers = Setting
			.containers("require-containers", (container) -> positive(parseContainer(container, (method) -> true)))
			.directive("RequireAll", "RequireAny", "RequireNone")
			.override(OverrideClass.AUTH_CONFIG)
			.help("RequireAll and RequireAny containers, in httpd's spelling. Each counts as one more line of require.");
		this.allOf = Setting
			.rules("require-all",
					(line) -> parseLine(
							(line.size() > 0 && line.get(0).equalsIgnoreCase("Require")) ? rest(line) : line,
							(method) -> true))
			.help("Require lines that must all hold, and may begin with 'not'. Together they count as one more line of require.");
	}

	private static RequireRule positive(RequireRule rule) {
		Assert.isTrue(!rule.negated(),
				"A negation never grants, so it has no effect here. Put it in a RequireAll, beside a line such as 'Require all granted'.");
		return rule;
	}

	private RequireRule parseLine(Directive line, Predicate<HttpMethod> methods) {
		boolean negated = line.expect(1, "[not] provider [argument...]").get(0).equalsIgnoreCase("not");
		Directive named = negated ? rest(line).expect(1, "provider [argument...]") : line;
		return new RequireRule(methods.and(line.context()::isFor), negated,
				this.modules.provider(RequireProvider.class, named.get(0)).parse(rest(named)), false, List.of());
	}

	/** Makes a line's first word a part of its name. */
	private static Directive rest(Directive line) {
		return new Directive(line.name() + " " + line.get(0), line.from(1),
				line.raw().strip().replaceFirst("\\S+\\s*", ""), List.of(), line.context());
	}

	private RequireRule parseContainer(Directive container, Predicate<HttpMethod> methods) {
		container.expect(0, 0, "with no argument");
		boolean all = container.name().equalsIgnoreCase("RequireAll");
		List<RequireRule> children = parseChildren(container, methods, all);
		Assert.isTrue(children.stream().anyMatch((child) -> !child.negated()),
				"It needs a line that can grant, such as 'Require all granted'.");
		return RequireRule.of(all, container.name().equalsIgnoreCase("RequireNone"), children);
	}

	private List<RequireRule> parseChildren(Directive container, Predicate<HttpMethod> methods, boolean inAll) {
		List<InvalidConfigurationException> mistakes = new ArrayList<>();
		List<RequireRule> children = new ArrayList<>();
		for (Directive child : container.children()) {
			try {
				List<RequireRule> rules = switch (child.name().toLowerCase(Locale.ROOT)) {
					case "require" -> List.of(parseLine(child, methods));
					case "requireall", "requireany", "requirenone" -> List.of(parseContainer(child, methods));
					case "limit" -> parseChildren(child, methods.and(RequestRequirements.methods(child)), inAll);
					case "limitexcept" ->
						parseChildren(child, methods.and(RequestRequirements.methods(child).negate()), inAll);
					default -> throw new IllegalArgumentException(
							"Only Require lines, their containers and Limit can stand here. Move it out of <"
									+ container.name() + ">.");
				};
				rules.forEach((rule) -> children.add(inAll ? rule : positive(rule)));
			}
			catch (IllegalArgumentException ex) {
				mistakes.add(new InvalidConfigurationException(child.context().place(), String.valueOf(ex.getMessage()),
						ex));
			}
			catch (InvalidConfigurationException ex) {
				mistakes.add(ex);
			}
		}
		if (!mistakes.isEmpty()) {
			throw InvalidConfigurationException.of(mistakes);
		}
		return children;
	}

	Optional<RequireRule> of(Config config) {
		return config.derive(this.merged);
	}

	private Optional<RequireRule> merge(Config config) {
		RequireRule rule = null;
		for (Config.Layer layer : config.layers()) {
			Merging merging = layer.own(MERGING);
			if (merging == null && Stream.of(this.lines, this.containers, this.allOf)
				.allMatch((setting) -> layer.own(setting) == null)) {
				continue;
			}
			RequireRule own = ownRule(layer);
			rule = (rule == null || merging == null || merging == Merging.OFF) ? own
					: (own == null) ? rule : RequireRule.of(merging == Merging.AND, false, List.of(rule, own));
		}
		return Optional.ofNullable(rule);
	}

	private @Nullable RequireRule ownRule(Config.Layer layer) {
		List<RequireRule> rules = new ArrayList<>();
		Stream.of(this.lines, this.containers).map(layer::own).filter(Objects::nonNull).forEach(rules::addAll);
		List<RequireRule> all = layer.own(this.allOf);
		if (all != null && !all.isEmpty()) {
			rules.add(RequireRule.of(true, false, all));
		}
		return rules.isEmpty() ? null : (rules.size() == 1) ? rules.get(0) : RequireRule.of(false, false, rules);
	}

	enum Merging {

		OFF, AND, OR

	}

}
