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
		return ModuleSettings.of(Expires.ACTIVE, Expires.DEFAULT, Expires.BY_TYPE).named("expires");
	}

	@Bean
	@HookOrder(module = "expires")
	@OnlyWhereSet("expires")
	InsertFilterHook apachemodExpiresHook() {
		return Expires::insertFilter;
	}

	@Bean
	OutputFilterDefinition apachemodExpiresFilter() {
		return OutputFilterDefinition.of(Expires.FILTER, FilterType.CONTENT_SET, Expires::apply)
			.order(OutputFilterDefinition.CODING_ORDER - 3);
	}

}
