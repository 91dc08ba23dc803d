package io.apachemod.mod.cache;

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
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HookOrder;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for the cache.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class CacheAutoConfiguration {

	@Bean
	ModuleSettings apachemodCacheSettings() {
		return CacheSettings.all();
	}

	@Bean
	@HookOrder(module = "cache")
	@Order(HookOrder.REALLY_FIRST)
	HandlerHook apachemodCacheHook(ObjectProvider<Clock> clock) {
		return new CacheHandler(clock.getIfUnique(Clock::systemUTC));
	}

	@Bean
	OutputFilterDefinition apachemodCacheFilter() {
		return OutputFilterDefinition.of(CacheHandler.FILTER, FilterType.CONTENT_SET, Lookup::filterFor)
			.order(OutputFilterDefinition.CODING_ORDER - 1);
	}

}
