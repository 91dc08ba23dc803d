package io.apachemod.mod.expires;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.OnlyWhereSet;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for expiry rules.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class ExpiresAutoConfiguration {

	@Bean
	ModuleSettings apachemodExpiresSettings() {
		return ModuleSettings.of(ExpiresRules.ACTIVE, ExpiresRules.DEFAULT, ExpiresRules.BY_TYPE).named("expires");
	}

	@Bean
	@HookOrder(module = "expires")
	@OnlyWhereSet("expires")
	InsertFilterHook apachemodExpiresHook() {
		return ExpiresRules::insertFilter;
	}

	@Bean
	OutputFilterDefinition apachemodExpiresFilter() {
		return OutputFilterDefinition.of(ExpiresRules.FILTER, FilterType.CONTENT_SET, ExpiresRules::apply)
			.order(OutputFilterDefinition.CODING_ORDER - 3);
	}

}
