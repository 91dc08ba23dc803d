package io.apachemod.mod.alias;

import java.util.List;
import java.util.stream.Stream;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.Setting;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.TestConfigHook;
import io.apachemod.hook.TranslateNameHook;
import io.apachemod.request.Server;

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

	@Bean
	@HookOrder(module = "alias", before = "dir")
	@OnlyWhereSet("alias")
	FixupsHook apachemodScriptAliasHook() {
		return Alias::refuseScript;
	}

	@Bean
	@HookOrder(module = "alias")
	TestConfigHook apachemodAliasReport() {
		return (server, report) -> {
			lines(Redirect.RULES, server, report).forEach((redirect) -> redirect.report(report));
			lines(Alias.RULES, server, report).forEach((alias) -> alias.report(report));
		};
	}

	private static <R> Stream<R> lines(Setting<List<R>> rules, Server server, TestConfigHook.Report report) {
		return Stream
			.concat(report.sections().stream().flatMap((section) -> Stream.ofNullable(section.own(rules))),
					Stream.of(server.config().get(rules)))
			.flatMap(List::stream);
	}

}
