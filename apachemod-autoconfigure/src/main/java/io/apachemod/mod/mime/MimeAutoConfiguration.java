package io.apachemod.mod.mime;

import java.util.List;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;
import org.springframework.util.Assert;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.Names;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.TypeCheckerHook;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for types by extension.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class MimeAutoConfiguration {

	@Bean
	ModuleSettings apachemodMimeSettings(List<InputFilterDefinition> input, List<OutputFilterDefinition> output) {
		return ModuleSettings
			.of(Extensions.RULES, Extensions.TYPES_FILE, Mime.FORCE_TYPE, Mime.HANDLER, Mime.DEFAULT_CHARSET,
					Mime.DEFAULT_LANGUAGE)
			.named("mime")
			.checking(Extensions.RULES, (rules) -> {
				requireFilters(rules, Extensions.Aspect.INPUT_FILTER,
						input.stream().map(InputFilterDefinition::name).toList());
				requireFilters(rules, Extensions.Aspect.OUTPUT_FILTER,
						output.stream().map(OutputFilterDefinition::name).toList());
			});
	}

	private static void requireFilters(List<Extensions.Rule> rules, Extensions.Aspect aspect, List<String> known) {
		rules.stream()
			.filter((rule) -> rule.aspect() == aspect)
			.flatMap((rule) -> Mime.filterNames(rule.value()))
			.forEach((name) -> Assert.isTrue(known.stream().anyMatch(name::equalsIgnoreCase),
					() -> Names.unknown("filter", name, known)));
	}

	@Bean
	@HookOrder(module = "mime")
	@Order(HookOrder.LAST)
	TypeCheckerHook apachemodMimeHook() {
		return Mime::checkType;
	}

	@Bean
	@HookOrder(module = "mime")
	InsertFilterHook apachemodMimeFilterHook() {
		return Mime::insertFilters;
	}

	@Bean
	OutputFilterDefinition apachemodDefaultCharsetFilter() {
		return OutputFilterDefinition.of(Mime.CHARSET_FILTER, FilterType.PROTOCOL, Mime::addDefaultCharset).order(1);
	}

}
