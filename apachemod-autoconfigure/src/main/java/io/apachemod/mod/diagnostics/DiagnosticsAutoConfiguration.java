package io.apachemod.mod.diagnostics;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.filter.FilterSource;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for the taps.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class DiagnosticsAutoConfiguration {

	@Bean
	FilterSource apachemodTaps() {
		return new TapFilters();
	}

}
