package io.apachemod.mod.auth;

import java.util.List;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.Outcome;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for access rules.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class AuthAutoConfiguration {

	@Bean
	ModuleSettings apachemodAuthSettings() {
		return ModuleSettings.of(Requirement.REQUIRE);
	}

	@Bean
	@HookOrder(module = "auth")
	AccessCheckerHook apachemodRequireHook() {
		return (request) -> {
			List<Requirement> requirements = request.config().get(Requirement.REQUIRE);
			if (requirements.isEmpty() || requirements.contains(Requirement.ALL_GRANTED)) {
				return Outcome.DECLINED;
			}
			if (!requirements.contains(Requirement.VALID_USER)) {
				return Outcome.status(403);
			}
			request.requireAuthentication();
			return Outcome.DECLINED;
		};
	}

}
