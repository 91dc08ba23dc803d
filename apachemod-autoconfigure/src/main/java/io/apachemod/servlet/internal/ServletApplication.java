package io.apachemod.servlet.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

import jakarta.servlet.Filter;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.web.servlet.AbstractFilterRegistrationBean;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.boot.web.servlet.ServletContextInitializerBeans;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.filter.ForwardedHeaderFilter;
import org.springframework.web.filter.ServerHttpObservationFilter;

import io.apachemod.engine.internal.Engine;
import io.apachemod.servlet.internal.container.Container;

/**
 * What all requests of a servlet application share. Two of Spring's filters do their work
 * too late for the hooks, so the outer stage runs them itself.
 *
 * @param observationName the name that the observation's filter is registered with
 */
record ServletApplication(Supplier<Engine> engines, Container container, @Nullable Filter forwardedHeaders,
		@Nullable Filter observation, @Nullable String observationName) {

	/**
	 * Returns the application on any container, as MockMvc may stand beside the real one.
	 */
	static Function<Container, ServletApplication> of(ListableBeanFactory beans) {
		List<FilterRegistrationBean<?>> everywhere = new ArrayList<>();
		for (Object initializer : new ServletContextInitializerBeans(beans)) {
			if (initializer instanceof FilterRegistrationBean<?> filter && filter.isEnabled()
					&& isForAllPaths(filter)) {
				everywhere.add(filter);
			}
		}
		Optional<FilterRegistrationBean<?>> observation = find(everywhere, ServerHttpObservationFilter.class);
		Optional<FilterRegistrationBean<?>> forwardedHeaders = find(everywhere, ForwardedHeaderFilter.class);
		// Late, as filters are made before the application's other beans
		Supplier<Engine> engine = SingletonSupplier.of(() -> beans.getBean(Engine.class));
		return (container) -> new ServletApplication(engine, container,
				forwardedHeaders.map(FilterRegistrationBean::getFilter).orElse(null),
				observation.map(FilterRegistrationBean::getFilter).orElse(null),
				observation.map(AbstractFilterRegistrationBean::getFilterName).orElse(null));
	}

	private static boolean isForAllPaths(FilterRegistrationBean<?> filter) {
		return filter.getUrlPatterns().contains("/*") || (filter.getUrlPatterns().isEmpty()
				&& filter.getServletNames().isEmpty() && filter.getServletRegistrationBeans().isEmpty());
	}

	private static Optional<FilterRegistrationBean<?>> find(List<FilterRegistrationBean<?>> filters, Class<?> type) {
		return filters.stream().filter((filter) -> type.isInstance(filter.getFilter())).findFirst();
	}

	Engine engine() {
		return this.engines.get();
	}

}
