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
import io.apachemod.filter.FilterCatalog;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.TypeCheckerHook;
import io.apachemod.request.Request;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for types by extension.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class MimeAutoConfiguration {

	@Bean
	ModuleSettings apachemodMimeSettings(FilterCatalog filters) {
		return ModuleSettings
			.of(Extensions.RULES, Extensions.TYPES_FILE, Mime.FORCE_TYPE, Mime.HANDLER, Mime.DEFAULT_CHARSET,
					Mime.DEFAULT_LANGUAGE)
			.named("mime")
			.checkingWithServer(Extensions.RULES, (rules, server) -> {
				filterNames(rules, Extensions.Aspect.INPUT_FILTER).forEach((name) -> filters.input(name, server));
				filterNames(rules, Extensions.Aspect.OUTPUT_FILTER).forEach((name) -> filters.output(name, server));
			});
	}

	private static Stream<String> filterNames(List<Extensions.Rule> rules, Extensions.Aspect aspect) {
		return rules.stream()
			.filter((rule) -> rule.aspect() == aspect)
			.flatMap((rule) -> Mime.filterNames(rule.value()));
	}

	@Bean
	@HookOrder(module = "mime")
	@Order(HookOrder.LAST)
	TypeCheckerHook apachemodMimeHook() {
		return Mime::checkType;
	}

	@Bean
	@HookOrder(module = "mime")
	@OnlyWhereSet({ "add-type", "add-default-charset" })
	InsertFilterHook apachemodMimeFilterHook() {
		return Mime::insertFilters;
	}

	@Bean
	OutputFilterDefinition apachemodDefaultCharsetFilter() {
		return OutputFilterDefinition.of(Mime.CHARSET_FILTER, FilterType.PROTOCOL, Mime::addDefaultCharset).order(1);
	}

	/** An optional function: the index of the layer whose SetHandler holds, or -1. */
	@Bean
	ToIntFunction<Request> apachemodHandlerScope() {
		return (request) -> {
			List<? extends Config.Layer> layers = request.config().layers();
			return !request.config().get(Mime.HANDLER).equalsIgnoreCase(request.handler()) ? -1
					: IntStream.range(0, layers.size())
						.filter((index) -> layers.get(index).own(Mime.HANDLER) != null)
						.max()
						.orElse(-1);
		};
	}

}
