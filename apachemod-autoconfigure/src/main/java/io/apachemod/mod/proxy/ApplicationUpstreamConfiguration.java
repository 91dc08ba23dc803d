package io.apachemod.mod.proxy;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;

import io.apachemod.config.ModuleSettings;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.LogTransactionHook;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.PostConfigHook;
import io.apachemod.hook.TestConfigHook;
import io.apachemod.hook.TranslateNameHook;

/** Wires the application as an upstream of the file that stood in front of it. */
@Configuration(proxyBeanMethods = false)
class ApplicationUpstreamConfiguration {

	private static final String SETTING = "proxy.application";

	@Bean
	ModuleSettings apachemodJkSettings() {
		return ModuleSettings.of(JkMount.RULES, JkMount.FILES, JkMount.COPY, JkMount.OTHERS)
			.checkingWithServer(JkMount.RULES, JkMount::check)
			.checkingWithServer(JkMount.FILES,
					(files, server) -> files.forEach((lines) -> JkMount.check(lines, server)))
			.named("jk");
	}

	@Bean
	ApplicationMapping apachemodApplicationMapping(Environment environment) {
		return new ApplicationMapping(new ApplicationOrigin(environment));
	}

	@Bean
	@HookOrder(module = "proxy", after = "rewrite")
	@Order(HookOrder.FIRST)
	TestConfigHook apachemodProxyReport() {
		return PublishedPaths::report;
	}

	@Bean
	@Order(HookOrder.REALLY_FIRST)
	@OnlyWhereSet(SETTING)
	TranslateNameHook apachemodApplicationResetHook() {
		return ApplicationMapping::drop;
	}

	@Bean
	@HookOrder(module = "jk", after = "proxy")
	@Order(HookOrder.FIRST)
	@OnlyWhereSet(SETTING)
	TranslateNameHook apachemodJkMountHook() {
		return JkMapping::translate;
	}

	@Bean
	PostConfigHook apachemodJkMountsHook() {
		return JkMapping::gather;
	}

	@Bean
	@HookOrder(module = "jk", after = "env", before = "headers")
	@Order(HookOrder.LAST)
	@OnlyWhereSet(SETTING)
	FixupsHook apachemodJkHandlerHook() {
		return JkMapping::fixUp;
	}

	@Bean
	@HookOrder(after = "defaultFixupsHook")
	@Order(HookOrder.REALLY_LAST)
	@OnlyWhereSet(SETTING)
	FixupsHook apachemodApplicationTargetHook(ApplicationMapping mapping) {
		return mapping::fixUp;
	}

	@Bean
	@OnlyWhereSet(SETTING)
	InsertFilterHook apachemodApplicationFilterHook() {
		return ApplicationMapping::insertFilter;
	}

	@Bean
	OutputFilterDefinition apachemodApplicationFilter(ApplicationMapping mapping) {
		return OutputFilterDefinition.of(ApplicationMapping.FILTER, FilterType.PROTOCOL, mapping::mapBack).order(-1);
	}

	@Bean
	@Order(HookOrder.REALLY_FIRST)
	@OnlyWhereSet(SETTING)
	LogTransactionHook apachemodApplicationHeadersHook() {
		return ApplicationMapping::restoreHeaders;
	}

}
