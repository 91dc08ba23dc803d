package io.apachemod.mod.auth;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.HookOrder;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for access rules.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class AuthAutoConfiguration {

	@Bean
	ModuleSettings apachemodAuthSettings() {
		return ModuleSettings.of(Requirement.REQUIRE).named("authz_core");
	}

	@Bean
	@HookOrder(module = "auth")
	AccessCheckerHook apachemodRequireHook() {
		return Requirement::check;
	}

}
