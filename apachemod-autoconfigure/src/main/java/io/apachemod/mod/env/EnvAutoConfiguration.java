package io.apachemod.mod.env;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HeaderParserHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.PostReadRequestHook;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for the environment.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class EnvAutoConfiguration {

	@Bean
	ModuleSettings apachemodEnvSettings() {
		return ModuleSettings.of(EnvRules.RULES, SetEnvIf.RULES).named("env", "setenvif");
	}

	@Bean
	@HookOrder(module = "env")
	@OnlyWhereSet("set-env")
	FixupsHook apachemodEnvHook() {
		return EnvRules::fixUp;
	}

	@Bean
	@HookOrder(module = "setenvif")
	@OnlyWhereSet("set-env-if")
	PostReadRequestHook apachemodServerSetEnvIfHook() {
		return (request) -> SetEnvIf.run(request, true);
	}

	@Bean
	@HookOrder(module = "setenvif")
	@OnlyWhereSet("set-env-if")
	HeaderParserHook apachemodSectionSetEnvIfHook() {
		return (request) -> SetEnvIf.run(request, false);
	}

}
