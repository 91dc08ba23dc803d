package io.apachemod.autoconfigure;

import jakarta.servlet.DispatcherType;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.boot.web.server.servlet.ConfigurableServletWebServerFactory;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.Ordered;
import org.springframework.core.PriorityOrdered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;
import org.springframework.web.servlet.DispatcherServlet;
import org.springframework.web.servlet.handler.MappedInterceptor;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.engine.internal.Engine;
import io.apachemod.hook.HookOrder;
import io.apachemod.servlet.internal.FallbackServlet;
import io.apachemod.servlet.internal.InnerStage;
import io.apachemod.servlet.internal.OuterStage;
import io.apachemod.servlet.internal.TrailingFlushAdvice;
import io.apachemod.servlet.internal.container.JettyScheme;
import io.apachemod.servlet.internal.container.arrival.TomcatArrival;
import io.apachemod.servlet.internal.container.context.JettyWholePaths;
import io.apachemod.servlet.internal.container.context.TomcatWholePaths;
import io.apachemod.servlet.internal.container.limits.JettySetup;
import io.apachemod.servlet.internal.container.limits.TomcatSetup;

/** Puts the two stages in place in a servlet application. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
class ServletConfiguration {

	@Bean
	FilterRegistrationBean<OuterStage> apachemodOuterStageFilter(ListableBeanFactory beans) {
		FilterRegistrationBean<OuterStage> registration = new FirstRegistration(new OuterStage(beans));
		registration.setOrder(Ordered.HIGHEST_PRECEDENCE);
		registration.setDispatcherTypes(DispatcherType.REQUEST, DispatcherType.ASYNC, DispatcherType.ERROR);
		return registration;
	}

	/** A container runs the filters of a servlet's name after all those of a path. */
	@Bean
	FilterRegistrationBean<InnerStage> apachemodInnerStageFilter() {
		FilterRegistrationBean<InnerStage> registration = new FilterRegistrationBean<>(new InnerStage());
		registration.setName(InnerStage.NAME);
		registration.addServletNames("*");
		registration.setMatchAfter(true);
		registration.setDispatcherTypes(DispatcherType.REQUEST, DispatcherType.ASYNC);
		return registration;
	}

	/** A factory's initializers run after those that are beans. */
	@Bean
	WebServerFactoryCustomizer<ConfigurableServletWebServerFactory> apachemodFallbackServlet() {
		return (factory) -> factory.addInitializers(FallbackServlet::addIfNeeded);
	}

	/** An order alone cannot say "before every other". */
	private static final class FirstRegistration extends FilterRegistrationBean<OuterStage> implements PriorityOrdered {

		FirstRegistration(OuterStage filter) {
			super(filter);
		}

	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass(
			name = { "org.eclipse.jetty.server.Server", "org.springframework.boot.jetty.JettyServerCustomizer" })
	@ConditionalOnApachemod
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
	static class JettyConfiguration {

		@Bean
		@Order(HookOrder.LAST)
		JettySetup apachemodJettySetup(Environment environment) {
			return new JettySetup(environment);
		}

		@Bean
		JettyScheme apachemodJettyScheme() {
			return new JettyScheme();
		}

		@Bean
		JettyWholePaths apachemodJettyWholePaths(ObjectProvider<Engine> engine) {
			return new JettyWholePaths(Engine.isFront(engine));
		}

	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass(name = { "org.apache.catalina.startup.Tomcat",
			"org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory" })
	@ConditionalOnApachemod
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
	static class TomcatConfiguration {

		@Bean
		@Order(HookOrder.LAST)
		TomcatSetup apachemodTomcatSetup(Environment environment) {
			return new TomcatSetup(environment);
		}

		@Bean
		TomcatArrival apachemodTomcatArrival() {
			return new TomcatArrival();
		}

		@Bean
		TomcatWholePaths apachemodTomcatWholePaths(ObjectProvider<Engine> engine) {
			return new TomcatWholePaths(Engine.isFront(engine));
		}

	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass(DispatcherServlet.class)
	@ConditionalOnApachemod
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
	static class MvcConfiguration {

		@Bean
		TrailingFlushAdvice apachemodTrailingFlushAdvice() {
			return new TrailingFlushAdvice();
		}

		@Bean
		MappedInterceptor apachemodTrailingFlushInterceptor(TrailingFlushAdvice advice) {
			return new MappedInterceptor(null, advice);
		}

	}

}
