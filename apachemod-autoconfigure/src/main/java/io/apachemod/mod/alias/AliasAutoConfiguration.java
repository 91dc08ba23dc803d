package io.apachemod.mod.alias;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.TranslateNameHook;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for aliases and redirects.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class AliasAutoConfiguration {

	@Bean
	ModuleSettings apachemodAliasSettings() {
		return ModuleSettings.of(Alias.RULES, Alias.PRESERVE_PATH, Redirect.RULES, Redirect.RELATIVE).named("alias");
	}

	@Bean
	@HookOrder(module = "alias")
	@OnlyWhereSet({ "alias", "redirect" })
	TranslateNameHook apachemodAliasHook() {
		return (request) -> Redirect.run(request, true)
			.then((redirect) -> (redirect == Outcome.DECLINED) ? Alias.translate(request) : redirect);
	}

	@Bean
	@HookOrder(module = "alias")
	@OnlyWhereSet("redirect")
	FixupsHook apachemodRedirectHook() {
		return (request) -> Redirect.run(request, false);
	}

}
