package io.apachemod.autoconfigure;

import java.util.Objects;
import java.util.stream.Stream;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.reactor.netty.NettyServerCustomizer;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.boot.web.server.reactive.ReactiveWebServerFactory;
import org.springframework.boot.webflux.autoconfigure.WebHttpHandlerBuilderCustomizer;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;
import org.springframework.http.codec.ServerCodecConfigurer;
import org.springframework.util.unit.DataSize;
import org.springframework.web.reactive.config.WebFluxConfigurer;
import org.springframework.web.reactive.result.method.annotation.ArgumentResolverConfigurer;
import org.springframework.web.server.adapter.ForwardedHeaderTransformer;
import org.springframework.web.server.adapter.WebHttpHandlerBuilder;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.engine.internal.Engine;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.Modules;
import io.apachemod.hook.PostConfigHook;
import io.apachemod.hook.PreConnectionHook;
import io.apachemod.webflux.internal.ErrorDocumentExceptionHandler;
import io.apachemod.webflux.internal.InnerStage;
import io.apachemod.webflux.internal.ObservationHandover;
import io.apachemod.webflux.internal.OuterStage;
import io.apachemod.webflux.internal.PrincipalWebFilter;
import io.apachemod.webflux.internal.RequestArgumentResolver;
import io.apachemod.webflux.internal.WholePaths;
import io.apachemod.webflux.internal.codec.BrigadeMessageReader;
import io.apachemod.webflux.internal.codec.BrigadeMessageWriter;
import io.apachemod.webflux.internal.netty.ConnectionStage;
import io.apachemod.webflux.internal.netty.NettyExchange;
import io.apachemod.webflux.internal.netty.NettySetup;
import io.apachemod.webflux.internal.server.ManagementPort;
import io.apachemod.webflux.internal.server.NativeExchange;

/** Puts the two stages, the brigade codec and the controller arguments in place. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
class WebFluxConfiguration {

	private static final String NETTY_FACTORY = "org.springframework.boot.reactor.netty.NettyReactiveWebServerFactory";

	@Bean
	OuterStage apachemodOuterStage(Engine engine,
			@Qualifier(WebHttpHandlerBuilder.FORWARDED_HEADER_TRANSFORMER_BEAN_NAME) ObjectProvider<ForwardedHeaderTransformer> forwardedHeaders,
			ManagementPort management, ObservationHandover observations, ObjectProvider<NativeExchange.Finder> server) {
		return new OuterStage(engine, forwardedHeaders.getIfAvailable(), management, observations,
				server.getIfAvailable(() -> NativeExchange.Finder.NONE));
	}

	@Bean
	static WholePaths apachemodWholePaths(Environment environment, ObjectProvider<Engine> engine) {
		return new WholePaths(environment, Engine.isFront(engine));
	}

	@Bean
	ObservationHandover apachemodObservationHandover(ApplicationContext context) {
		return new ObservationHandover(context);
	}

	@Bean
	PostConfigHook apachemodUnguardedPathCheck(ApplicationContext context) {
		return UnguardedPathCheck.forWebFlux(context);
	}

	/** By name, as Reactor Netty may be missing. */
	@Bean
	WebServerFactoryCustomizer<ReactiveWebServerFactory> apachemodServerCheck() {
		return (factory) -> {
			if (Stream.<Class<?>>iterate(factory.getClass(), Objects::nonNull, Class::getSuperclass)
				.noneMatch((type) -> type.getName().equals(NETTY_FACTORY))) {
				throw new InvalidConfigurationException("The web server, " + factory.getClass().getSimpleName(),
						"apachemod serves WebFlux on Reactor Netty only. Use spring-boot-starter-reactor-netty in place "
								+ "of this server's starter, or set apachemod.enabled=false.",
						null);
			}
		};
	}

	@Bean
	ManagementPort apachemodManagementPort() {
		return new ManagementPort();
	}

	@Bean
	InnerStage apachemodInnerStage(PrincipalWebFilter principalFilter) {
		return new InnerStage(principalFilter);
	}

	/** A bean, since a test client with no server applies no customizer. */
	@Bean
	PrincipalWebFilter apachemodUserPrincipal() {
		return new PrincipalWebFilter();
	}

	@Bean
	ErrorDocumentExceptionHandler apachemodFailureMarker() {
		return new ErrorDocumentExceptionHandler();
	}

	@Bean
	WebHttpHandlerBuilderCustomizer apachemodStagePlacement(InnerStage innerStage,
			ErrorDocumentExceptionHandler errorDocuments, ObservationHandover observations) {
		// Another library's decorator may stand between the outer stage and the adapter
		return (builder) -> builder.httpHandlerDecorator(observations::takeOver)
			.filters((filters) -> observations.placeBefore(filters, () -> innerStage.placeAmong(filters)))
			.exceptionHandlers((handlers) -> {
				handlers.remove(errorDocuments);
				handlers.add(0, errorDocuments);
			});
	}

	@Bean
	WebFluxConfigurer apachemodWebFluxConfigurer(Environment environment) {
		DataSize inMemory = Binder.get(environment)
			.bind("spring.http.codecs.max-in-memory-size", DataSize.class)
			.orElse(DataSize.ofKilobytes(256));
		return new WebFluxConfigurer() {

			@Override
			public void configureHttpMessageCodecs(ServerCodecConfigurer codecs) {
				codecs.customCodecs()
					.register(new BrigadeMessageReader((int) Math.min(inMemory.toBytes(), Integer.MAX_VALUE)));
				codecs.customCodecs().register(new BrigadeMessageWriter());
			}

			@Override
			public void configureArgumentResolvers(ArgumentResolverConfigurer resolvers) {
				resolvers.addCustomResolver(new RequestArgumentResolver());
			}

		};
	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass(NettyServerCustomizer.class)
	@ConditionalOnApachemod
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
	static class NettyConfiguration {

		@Bean
		@Order(HookOrder.LAST)
		NettySetup apachemodNettySetup(Environment environment) {
			return new NettySetup(environment);
		}

		@Bean
		NativeExchange.Finder apachemodNettyExchanges() {
			return NettyExchange.FINDER;
		}

		@Bean
		NettyServerCustomizer apachemodConnectionStage(Modules modules, ListableBeanFactory beans,
				ManagementPort management) {
			return new ConnectionStage(modules, beans.getBeanNamesForType(PreConnectionHook.class).length > 0,
					management);
		}

	}

}
