package io.apachemod.mod.autoindex;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HookOrder;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for directory listings.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class AutoindexAutoConfiguration {

	@Bean
	ModuleSettings apachemodAutoindexSettings() {
		return ModuleSettings.of(AutoindexHandler.IGNORE, AutoindexHandler.MAX_ENTRIES, AutoindexHandler.FANCY)
			.named("autoindex");
	}

	@Bean
	@HookOrder(module = "autoindex")
	@Order(HookOrder.LAST)
	HandlerHook apachemodAutoindexHook() {
		return new AutoindexHandler();
	}

	@Bean
	@Order(HookOrder.REALLY_FIRST)
	HandlerHook apachemodAutoindexProbeHook() {
		return EntryAccessCheck::handle;
	}

}
