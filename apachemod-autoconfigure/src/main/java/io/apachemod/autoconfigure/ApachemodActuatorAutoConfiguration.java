package io.apachemod.autoconfigure;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.MeterBinder;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.engine.Inspector;
import io.apachemod.engine.Reloader;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.pool.Pool;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for the Actuator endpoint and the
 * engine's metrics.
 */
@AutoConfiguration(after = ApachemodAutoConfiguration.class)
@ConditionalOnApachemod
public final class ApachemodActuatorAutoConfiguration {

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnApachemod
	@ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
	static class EndpointConfiguration {

		@Bean
		@ConditionalOnAvailableEndpoint
		ApachemodEndpoint apachemodEndpoint(Inspector inspector, Reloader reloader,
				ObjectProvider<CachePurger> purger) {
			return new ApachemodEndpoint(inspector, reloader, purger);
		}

	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnApachemod
	@ConditionalOnClass(MeterBinder.class)
	static class MetricsConfiguration {

		@Bean
		MeterBinder apachemodPoolMetrics() {
			return (registry) -> Gauge.builder("apachemod.pools.alive", Pool::countAlive)
				.description("Pools that have not ended")
				.register(registry);
		}

	}

}
