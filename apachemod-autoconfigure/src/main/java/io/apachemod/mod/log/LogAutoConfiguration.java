package io.apachemod.mod.log;

import java.time.Clock;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.OnlyWhereSet;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for access logs.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class LogAutoConfiguration {

	@Bean
	ModuleSettings apachemodLogSettings() {
		return ModuleSettings.of(AccessLogs.FORMATS, AccessLogs.LOGS)
			.named("log_config", "logio")
			.checkingEachServer(AccessLogs::check);
	}

	@Bean
	@HookOrder(module = "log_config")
	@OnlyWhereSet("custom-log")
	AccessLogs apachemodAccessLogs(ObjectProvider<Clock> clock) {
		return new AccessLogs(clock.getIfUnique(Clock::systemUTC));
	}

}
