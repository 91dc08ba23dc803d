package io.apachemod.mod.status;

import java.time.Clock;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.engine.Inspector;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.Modules;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for the status pages.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class StatusAutoConfiguration {

	@Bean
	ModuleSettings apachemodStatusSettings() {
		return ModuleSettings.of().named("status", "info");
	}

	@Bean
	@HookOrder(module = "status")
	RequestStatistics apachemodTrafficHook(ObjectProvider<Clock> clock) {
		return new RequestStatistics(clock.getIfUnique(Clock::systemUTC));
	}

	@Bean
	@HookOrder(module = "status", before = "cache")
	HandlerHook apachemodStatusHook(Inspector inspector, RequestStatistics statistics, Modules modules) {
		return new StatusHandler(new ServerStatus(inspector, statistics), new ServerInfo(inspector), modules);
	}

}
