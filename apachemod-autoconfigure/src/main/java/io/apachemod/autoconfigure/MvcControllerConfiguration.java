package io.apachemod.autoconfigure;

import java.util.List;

import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.http.converter.HttpMessageConverters;
import org.springframework.util.unit.DataSize;
import org.springframework.web.method.support.HandlerMethodArgumentResolver;
import org.springframework.web.method.support.HandlerMethodReturnValueHandler;
import org.springframework.web.servlet.DispatcherServlet;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;

import io.apachemod.servlet.internal.RequestArgumentResolver;
import io.apachemod.servlet.internal.RequestContextHandler;
import io.apachemod.servlet.internal.codec.BrigadeMessageConverter;
import io.apachemod.servlet.internal.codec.BrigadeStreamHandler;
import io.apachemod.servlet.internal.codec.EmptyBrigadeAdvice;

/** Lets Spring MVC's controllers take the request, and take and return brigades. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(DispatcherServlet.class)
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
class MvcControllerConfiguration {

	@Bean
	static RequestContextHandler.Installer apachemodRequestContextInstaller() {
		return new RequestContextHandler.Installer();
	}

	@Bean
	EmptyBrigadeAdvice apachemodEmptyBrigadeAdvice() {
		return new EmptyBrigadeAdvice();
	}

	@Bean
	WebMvcConfigurer apachemodWebMvcConfigurer(Environment environment) {
		DataSize inMemory = Binder.get(environment)
			.bind("spring.http.codecs.max-in-memory-size", DataSize.class)
			.orElse(DataSize.ofKilobytes(256));
		return new WebMvcConfigurer() {

			@Override
			public void configureMessageConverters(HttpMessageConverters.ServerBuilder converters) {
				converters.addCustomConverter(
						new BrigadeMessageConverter((int) Math.min(inMemory.toBytes(), Integer.MAX_VALUE)));
			}

			@Override
			public void addArgumentResolvers(List<HandlerMethodArgumentResolver> resolvers) {
				// Spring Data would take any interface for a projection
				resolvers.add(0, new RequestArgumentResolver());
			}

			@Override
			public void addReturnValueHandlers(List<HandlerMethodReturnValueHandler> handlers) {
				handlers.add(new BrigadeStreamHandler());
			}

		};
	}

}
