package io.apachemod.mod.rewrite;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;
import org.springframework.util.function.SingletonSupplier;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.PostConfigHook;
import io.apachemod.hook.TestConfigHook;
import io.apachemod.hook.TranslateNameHook;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for rewriting.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class RewriteAutoConfiguration {

	@Bean
	RewriteHooks apachemodRewrite(ListableBeanFactory beans) {
		return new RewriteHooks(SingletonSupplier.of(() -> beans.getBeansOfType(RewriteMap.class))::obtain);
	}

	@Bean
	ModuleSettings apachemodRewriteSettings(RewriteHooks rewrite) {
		return ModuleSettings.of(RuleSet.RULES, RuleSet.ENGINE, RuleSet.BASE, RuleSet.OPTIONS, rewrite.maps)
			.checkingWithServer(RuleSet.RULES, ProxyFlag::check)
			.named("rewrite")
			.checkingEachServer(rewrite::check);
	}

	/** Before the web server is set up. */
	@Bean
	@Order(HookOrder.FIRST)
	PostConfigHook apachemodRewriteTunnelHook() {
		return (servers) -> servers.forEach((server) -> {
			ProxyFlag.announceTunnels(server);
			RuleSetRun.announceDroppedQueries(server);
		});
	}

	@Bean
	@HookOrder(module = "rewrite")
	@Order(HookOrder.FIRST)
	TestConfigHook apachemodRewriteReport(RewriteHooks rewrite) {
		return rewrite::report;
	}

	@Bean
	@HookOrder(module = "rewrite")
	@Order(HookOrder.FIRST)
	@OnlyWhereSet("rewrite.rule")
	TranslateNameHook apachemodServerRewriteHook(RewriteHooks rewrite) {
		return rewrite::translate;
	}

	@Bean
	@HookOrder(module = "rewrite")
	@Order(HookOrder.FIRST)
	@OnlyWhereSet("rewrite.rule")
	FixupsHook apachemodDirectoryRewriteHook(RewriteHooks rewrite) {
		return rewrite::fixUp;
	}

	@Bean
	@HookOrder(module = "rewrite")
	@Order(HookOrder.LAST)
	@OnlyWhereSet("rewrite.rule")
	FixupsHook apachemodRewriteTypeHook() {
		return SideEffectFlags::force;
	}

}
