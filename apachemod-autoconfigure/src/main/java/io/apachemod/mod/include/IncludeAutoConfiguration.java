package io.apachemod.mod.include;

import java.time.Instant;
import java.time.ZoneId;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.filter.ProtocolFlag;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.support.internal.httpd.Strftime;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for server-side includes.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class IncludeAutoConfiguration {

	@Bean
	ModuleSettings apachemodIncludeSettings() {
		return ModuleSettings
			.of(IncludeSettings.ERROR_MSG, IncludeSettings.TIME_FORMAT, IncludeSettings.UNDEFINED_ECHO,
					IncludeSettings.START_TAG, IncludeSettings.END_TAG, IncludeSettings.MAX_TAG_LENGTH,
					IncludeSettings.MAX_SUBREQUESTS)
			.named("include");
	}

	@Bean
	@HookOrder(module = "include", after = "mime")
	InsertFilterHook apachemodIncludeHook() {
		return IncludePolicy::insertForHandler;
	}

	@Bean
	OutputFilterDefinition apachemodIncludesFilter() {
		// The first use of each reads tables from disk, which an event loop must not do
		VariableEncodings.escapeHtml("");
		new Strftime("%c %Z").format(Instant.EPOCH.atZone(ZoneId.systemDefault()));
		return OutputFilterDefinition.resource(IncludePolicy.FILTER, IncludePolicy::begin)
			.protocol(ProtocolFlag.CHANGE_LENGTH, ProtocolFlag.NO_VALIDATORS);
	}

}
