package io.apachemod.mod.extfilter;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.filter.FilterSource;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for external filters.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class ExtFilterAutoConfiguration {

	@Bean
	ModuleSettings apachemodExtFilterSettings() {
		return ModuleSettings
			.of(FilterProgram.DEFINITIONS, ProgramOptions.LINES, ProgramRun.TIMEOUT, ExternalFilters.MAX_PROCESSES)
			.named("ext_filter");
	}

	@Bean
	FilterSource apachemodExternalFilters() {
		return new ExternalFilters();
	}

}
