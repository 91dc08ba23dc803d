package io.apachemod.mod.negotiation;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.TypeCheckerHook;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for content negotiation.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class NegotiationAutoConfiguration {

	@Bean
	ModuleSettings apachemodNegotiationSettings() {
		return ModuleSettings.of(LanguagePriority.LANGUAGES, LanguagePriority.FORCE).named("negotiation");
	}

	@Bean
	@HookOrder(module = "negotiation")
	@Order(HookOrder.FIRST)
	TypeCheckerHook apachemodNegotiationHook() {
		return new MultiViews();
	}

	@Bean
	@HookOrder(module = "negotiation", before = "cache")
	@Order(HookOrder.REALLY_FIRST)
	HandlerHook apachemodNegotiationVaryHook() {
		return MultiViews::handOverVary;
	}

}
