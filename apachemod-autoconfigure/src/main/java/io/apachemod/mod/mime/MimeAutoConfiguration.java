package io.apachemod.mod.mime;

import java.util.List;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.Config;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.Scope;
import io.apachemod.filter.FilterCatalog;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.TestConfigHook;
import io.apachemod.hook.TypeCheckerHook;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ApplicationUpstream;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for types by extension.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class MimeAutoConfiguration {

	@Bean
	ModuleSettings apachemodMimeSettings(FilterCatalog filters) {
		return ModuleSettings
			.of(ExtensionMappings.RULES, ExtensionMappings.TYPES_FILE, MimeHooks.FORCE_TYPE, MimeHooks.HANDLER,
					MimeHooks.DEFAULT_CHARSET, MimeHooks.DEFAULT_LANGUAGE)
			.named("mime")
			.checkingWithServer(MimeHooks.HANDLER, ApplicationUpstream::checkHandler)
			.checkingWithServer(ExtensionMappings.RULES, (rules, server) -> {
				rules.forEach((rule) -> ApplicationUpstream.checkHandler(rule.value(), server));
				filterNames(rules, ExtensionMappings.Aspect.INPUT_FILTER)
					.forEach((name) -> filters.input(name, server));
				filterNames(rules, ExtensionMappings.Aspect.OUTPUT_FILTER)
					.forEach((name) -> filters.output(name, server));
			});
	}

	private static Stream<String> filterNames(List<ExtensionMappings.Rule> rules, ExtensionMappings.Aspect aspect) {
		return rules.stream()
			.filter((rule) -> rule.aspect() == aspect)
			.flatMap((rule) -> MimeHooks.filterNames(rule.value()));
	}

	@Bean
	@HookOrder(module = "mime")
	@Order(HookOrder.LAST)
	TypeCheckerHook apachemodMimeHook() {
		return MimeHooks::checkType;
	}

	@Bean
	@HookOrder(module = "mime")
	@OnlyWhereSet({ "add-type", "add-default-charset" })
	InsertFilterHook apachemodMimeFilterHook() {
		return MimeHooks::insertFilters;
	}

	@Bean
	OutputFilterDefinition apachemodDefaultCharsetFilter() {
		return OutputFilterDefinition.of(MimeHooks.CHARSET_FILTER, FilterType.PROTOCOL, MimeHooks::addDefaultCharset)
			.order(1);
	}

	@Bean
	@HookOrder(module = "mime")
	@Order(HookOrder.LAST)
	TestConfigHook apachemodHandlerReport() {
		return (server, report) -> report.sections().forEach((section) -> {
			String handler = section.own(MimeHooks.HANDLER);
			if (section.scope() == Scope.LOCATION && handler != null && !handler.equalsIgnoreCase("None")
					&& !MimeHooks.isMissing(handler)) {
				report.publishes(String.valueOf(section.path()), "the handler " + handler);
			}
		});
	}

	/** An optional function: the index of the layer whose SetHandler holds, or -1. */
	@Bean
	ToIntFunction<Request> apachemodHandlerScope() {
		return (request) -> {
			List<? extends Config.Layer> layers = request.config().layers();
			return !request.config().get(MimeHooks.HANDLER).equalsIgnoreCase(request.handler()) ? -1
					: IntStream.range(0, layers.size())
						.filter((index) -> layers.get(index).own(MimeHooks.HANDLER) != null)
						.max()
						.orElse(-1);
		};
	}

}
