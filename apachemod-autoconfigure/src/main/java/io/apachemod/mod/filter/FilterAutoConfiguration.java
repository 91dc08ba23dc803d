package io.apachemod.mod.filter;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.filter.FilterCatalog;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.OnlyWhereSet;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for chains of smart filters.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class FilterAutoConfiguration {

	@Bean
	ModuleSettings apachemodSmartFilterSettings(FilterCatalog catalog, SmartFilters filters) {
		return ModuleSettings
			.of(FilterSettings.DECLARATIONS, FilterSettings.PROVIDERS, FilterSettings.PROTOCOLS, FilterSettings.CHAIN)
			.checkingWithServer(FilterSettings.PROVIDERS,
					(lines, server) -> lines.forEach((line) -> catalog.output(line.filter(), server)))
			.checking(FilterSettings.PROVIDERS,
					(lines) -> lines.forEach((line) -> filters.declared(line.name(), line.line())))
			.checking(FilterSettings.DECLARATIONS,
					(lines) -> lines.forEach((line) -> filters.declared(line.name(), line.line())))
			.checking(FilterSettings.CHAIN, (lines) -> lines.forEach(filters::used))
			.checkingEachServer((server) -> filters.checkChains());
	}

	@Bean
	@HookOrder(module = "filter")
	@OnlyWhereSet("filter.chain")
	SmartFilters apachemodSmartFilterHook(FilterCatalog catalog) {
		return new SmartFilters(catalog);
	}

}
