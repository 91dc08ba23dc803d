package io.apachemod.mod.substitute;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpHeaders;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.filter.OutputFilter;
import io.apachemod.filter.OutputFilterDefinition;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for replacing text.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class SubstituteAutoConfiguration {

	@Bean
	ModuleSettings apachemodSubstituteSettings() {
		return ModuleSettings.of(Substitution.RULES, Substitution.INHERIT_BEFORE, SubstituteFilter.MAX_LINE_LENGTH)
			.named("substitute");
	}

	@Bean
	OutputFilterDefinition apachemodSubstituteFilter() {
		return OutputFilterDefinition
			.resource("SUBSTITUTE", (request) -> OutputFilter.inMemory(new SubstituteFilter(request.config())))
			.when((request) -> !Substitution.of(request.config()).isEmpty()
					&& !request.headersOut().containsHeader(HttpHeaders.CONTENT_ENCODING));
	}

}
