package io.apachemod.mod.headers;

import java.time.Clock;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.PostReadRequestHook;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for header rules.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class HeadersAutoConfiguration {

	@Bean
	HeaderRules apachemodHeaders(ObjectProvider<Clock> clock) {
		return new HeaderRules(clock.getIfUnique(Clock::systemUTC));
	}

	@Bean
	ModuleSettings apachemodHeadersSettings(HeaderRules headers) {
		return ModuleSettings.of(headers.response, headers.request).named("headers");
	}

	@Bean
	@HookOrder(module = "headers")
	@Order(HookOrder.FIRST)
	@OnlyWhereSet({ "header", "request-header" })
	PostReadRequestHook apachemodEarlyHeadersHook(HeaderRules headers) {
		return headers::early;
	}

	@Bean
	@HookOrder(module = "headers")
	@Order(HookOrder.LAST)
	@OnlyWhereSet("request-header")
	FixupsHook apachemodRequestHeadersHook(HeaderRules headers) {
		return (request) -> headers.applyToRequest(request, HeaderRule.Stage.LATE);
	}

	@Bean
	@HookOrder(module = "headers")
	@Order(HookOrder.LAST)
	@OnlyWhereSet("header")
	InsertFilterHook apachemodHeadersFilterHook(HeaderRules headers) {
		return headers::insertFilters;
	}

	@Bean
	OutputFilterDefinition apachemodContentHeadersFilter(HeaderRules headers) {
		return OutputFilterDefinition.of(HeaderRules.CONTENT_FILTER, FilterType.CONTENT_SET, headers::beforeCache)
			.order(OutputFilterDefinition.CODING_ORDER - 2);
	}

	@Bean
	OutputFilterDefinition apachemodHeadersFilter(HeaderRules headers) {
		return OutputFilterDefinition.of(HeaderRules.FILTER, FilterType.PROTOCOL, headers::afterCoding);
	}

}
