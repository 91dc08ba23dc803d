package io.apachemod.testing.mvc;

import java.util.List;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.boot.webmvc.autoconfigure.WebMvcRegistrations;
import org.springframework.context.annotation.Bean;
import org.springframework.core.MethodParameter;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.bind.support.WebDataBinderFactory;
import org.springframework.web.context.request.NativeWebRequest;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.method.support.HandlerMethodArgumentResolver;
import org.springframework.web.method.support.ModelAndViewContainer;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerAdapter;
import org.springframework.web.servlet.mvc.method.annotation.ServletInvocableHandlerMethod;

/**
 * Lets one test application run on every stack. On Spring MVC, a controller may still
 * take a {@code ServerWebExchange} or its request or response and return a {@code Flux}
 * of bytes, and a {@code WebFilter} bean is a servlet filter. All of it comes down to the
 * plain, blocking calls of the Servlet API that an application would make.
 */
public final class ExchangesOnMvc implements WebMvcConfigurer, WebMvcRegistrations {

	@Override
	public void addArgumentResolvers(List<HandlerMethodArgumentResolver> resolvers) {
		resolvers.add(new Arguments());
	}

	@Override
	public RequestMappingHandlerAdapter getRequestMappingHandlerAdapter() {
		return new RequestMappingHandlerAdapter() {

			@Override
			protected ServletInvocableHandlerMethod createInvocableHandlerMethod(HandlerMethod method) {
				return new WritingMethod(method);
			}

		};
	}

	/** They run in their order, after Spring Security's filters. */
	@Bean
	static FilterRegistrationBean<WebFilters> webFilters(ObjectProvider<WebFilter> beans) {
		List<WebFilter> filters = beans.orderedStream()
			.filter((filter) -> filter.getClass().getName().startsWith("io.apachemod."))
			.toList();
		FilterRegistrationBean<WebFilters> registration = new FilterRegistrationBean<>(new WebFilters(filters));
		registration.setEnabled(!filters.isEmpty());
		registration.setOrder(0);
		return registration;
	}

	private static final class Arguments implements HandlerMethodArgumentResolver {

		@Override
		public boolean supportsParameter(MethodParameter parameter) {
			return List.of(ServerWebExchange.class, ServerHttpRequest.class, ServerHttpResponse.class)
				.contains(parameter.getParameterType());
		}

		@Override
		public Object resolveArgument(MethodParameter parameter, ModelAndViewContainer model, NativeWebRequest request,
				WebDataBinderFactory binders) {
			ServletExchange exchange = new ServletExchange(request.getNativeRequest(HttpServletRequest.class),
					request.getNativeResponse(HttpServletResponse.class));
			Class<?> type = parameter.getParameterType();
			return (type == ServerWebExchange.class) ? exchange
					: (type == ServerHttpRequest.class) ? exchange.getRequest() : exchange.getResponse();
		}

	}

}
