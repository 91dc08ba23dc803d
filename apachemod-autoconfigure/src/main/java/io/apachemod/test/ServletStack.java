package io.apachemod.test;

import java.util.Objects;

import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.boot.web.servlet.AbstractFilterRegistrationBean;
import org.springframework.boot.web.servlet.ServletContextInitializerBeans;
import org.springframework.context.ApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.mock.web.MockHttpServletResponse;
import org.springframework.mock.web.MockServletContext;
import org.springframework.test.web.servlet.MockMvc;
import org.springframework.test.web.servlet.setup.MockMvcBuilders;
import org.springframework.test.web.servlet.setup.RouterFunctionMockMvcBuilder;
import org.springframework.web.context.support.GenericWebApplicationContext;
import org.springframework.web.servlet.function.RequestPredicates;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;

/** Spring MVC with no container, behind the same requests and answers as WebFlux. */
final class ServletStack implements WebStack {

	@Override
	public GenericApplicationContext createContext() {
		return new GenericWebApplicationContext(new MockServletContext());
	}

	@Override
	public HttpHandler connect(ApplicationContext context) {
		RouterFunctionMockMvcBuilder builder = MockMvcBuilders
			.routerFunctions(RouterFunctions.route(RequestPredicates.all(), (request) -> ServerResponse.ok().build()));
		for (Object initializer : new ServletContextInitializerBeans(context)) {
			if (initializer instanceof AbstractFilterRegistrationBean<?> filter && filter.isEnabled()) {
				builder.addFilter(Objects.requireNonNull(filter.getFilter()), filter.getFilterName(),
						filter.getInitParameters(), filter.determineDispatcherTypes(),
						filter.getUrlPatterns().toArray(String[]::new));
			}
		}
		MockMvc mvc = builder.build();
		return (request, response) -> request.getBody()
			.map(TestedRequest::consume)
			.collectList()
			// In another thread, so that the test can give up on a request that hangs
			.publishOn(Schedulers.boundedElastic())
			.flatMap((body) -> Mono.fromCallable(
					() -> mvc.perform((servlets) -> new FragmentedRequest(servlets, request, body)).andReturn()))
			.flatMap((result) -> copy(result.getResponse(), response));
	}

	private static Mono<Void> copy(MockHttpServletResponse from, ServerHttpResponse to) {
		to.setRawStatusCode(from.getStatus());
		from.getHeaderNames().forEach((name) -> to.getHeaders().addAll(name, from.getHeaders(name)));
		return to.writeWith(Mono.just(to.bufferFactory().wrap(from.getContentAsByteArray())));
	}

}
