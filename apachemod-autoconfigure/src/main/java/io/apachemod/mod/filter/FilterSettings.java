package io.apachemod.mod.filter;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Directive;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Names;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.expr.Expression;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.ProtocolFlag;

/** The lines that make smart filters. Each names its smart filter first. */
final class FilterSettings {

	static final Setting<List<Declaration>> DECLARATIONS = Setting
		.rules("filter.declare", Declaration::parse, "name", "type")
		.directive("FilterDeclare")
		.override(OverrideClass.OPTIONS)
		.help("Smart filters, each 'name [type]'. A provider of a later type keeps its own.");

	static final Setting<List<Provider>> PROVIDERS = Setting
		.rules("filter.provider", Provider::parse, "name", "filter", "condition")
		.directive("FilterProvider")
		.override(OverrideClass.OPTIONS)
		.help("What a smart filter may run, each 'name FILTER \"condition\"'. The last whose condition holds runs.");

	static final Setting<List<Protocol>> PROTOCOLS = Setting.rules("filter.protocol", Protocol::parse)
		.directive("FilterProtocol")
		.override(OverrideClass.OPTIONS)
		.help("What a smart filter does to a response, each 'name [FILTER] flag;flag', as in change=yes;byteranges=no.");

	static final Setting<List<Chain>> CHAIN = Setting
		.wordRules("filter.chain", (line) -> new Chain(line.expect(1, "[+=-@!]name...").arguments(), line.context()))
		.directive("FilterChain")
		.override(OverrideClass.OPTIONS)
		.help("The smart filters to run. Before a name, @ puts it first, - removes it and = drops all others; ! drops all.");

	private static final Map<String, List<ProtocolFlag>> FLAGS = Map.of("change=yes",
			List.of(ProtocolFlag.CHANGE, ProtocolFlag.CHANGE_LENGTH), "change=1:1", List.of(ProtocolFlag.CHANGE),
			"change=no", List.of(), "byteranges=no", List.of(ProtocolFlag.NO_BYTERANGE), "proxy=no",
			List.of(ProtocolFlag.NO_PROXY), "proxy=transform", List.of(ProtocolFlag.TRANSFORM), "cache=no",
			List.of(ProtocolFlag.NO_CACHE));

	private FilterSettings() {
	}

	record Declaration(String name, FilterType type, Directive line) {

		static Declaration parse(Directive line) {
			return new Declaration(line.expect(1, 2, "name [type]").get(0),
					(line.size() == 2) ? line.choice(1, FilterType.class) : FilterType.RESOURCE, line);
		}

	}

	record Provider(String name, String filter, Expression condition, Directive line) {

		static Provider parse(Directive line) {
			Expression condition = Expression.condition(line.expect(3, 3, "name FILTER \"condition\"").get(2), line);
			Assert.isTrue(!condition.blocks(), "Its condition cannot look at files.");
			return new Provider(line.get(0), line.get(1), condition, line);
		}

	}

	/** A line with no filter is for all providers. */
	record Protocol(String name, @Nullable String filter, List<ProtocolFlag> flags) {

		static Protocol parse(Directive line) {
			boolean forOne = !line.expect(2, "name [FILTER] flag;flag").get(1).contains("=");
			List<ProtocolFlag> flags = new ArrayList<>();
			for (String word : StringUtils
				.tokenizeToStringArray(String.join(";", line.from(forOne ? 2 : 1)).toLowerCase(Locale.ROOT), ";, \t")) {
				Assert.isTrue(FLAGS.containsKey(word), () -> Names.unknown("flag", word, FLAGS.keySet()));
				flags.addAll(FLAGS.getOrDefault(word, List.of()));
			}
			return new Protocol(line.get(0), forOne ? line.get(1) : null, flags);
		}

	}

	record Chain(List<String> changes, Directive.Context context) {

		static String nameIn(String change) {
			return change.replaceFirst("^[-+=@!]", "");
		}

		void requireAmong(Collection<String> known) {
			for (String change : this.changes) {
				if (!change.startsWith("-") && !change.equals("!")
						&& known.stream().noneMatch(nameIn(change)::equalsIgnoreCase)) {
					throw new InvalidConfigurationException(this.context.place(),
							Names.unknown("smart filter", nameIn(change), known) + " Give it a FilterProvider.", null);
				}
			}
		}

	}

}
