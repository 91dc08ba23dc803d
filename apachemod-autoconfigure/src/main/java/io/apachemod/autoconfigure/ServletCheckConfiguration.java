package io.apachemod.autoconfigure;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.hook.PostConfigHook;
import io.apachemod.hook.PreConfigHook;
import io.apachemod.hook.PreConnectionHook;

/** Stops a servlet application that counts on what would never happen in it. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
class ServletCheckConfiguration {

	@Bean
	PostConfigHook apachemodUnguardedPathCheck(ApplicationContext context) {
		return UnguardedPathCheck.forServlets(context);
	}

	@Bean
	PreConfigHook apachemodConnectionHookCheck(ListableBeanFactory beans) {
		return (pool) -> {
			String[] hooks = beans.getBeanNamesForType(PreConnectionHook.class);
			if (hooks.length > 0) {
				throw new InvalidConfigurationException("The bean '" + hooks[0] + "'",
						"A servlet container lets nobody act on a new connection or its bytes, so a PreConnectionHook and its "
								+ "connection filters would never run. Use a PostReadRequestHook, or keep the bean to "
								+ "WebFlux with @ConditionalOnWebApplication(type = REACTIVE).",
						null);
			}
		};
	}

}
