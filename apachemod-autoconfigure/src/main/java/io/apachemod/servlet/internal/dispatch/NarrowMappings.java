package io.apachemod.servlet.internal.dispatch;

import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

import jakarta.servlet.ServletContext;
import jakarta.servlet.http.HttpServletRequest;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.context.ApplicationContext;
import org.springframework.core.io.Resource;
import org.springframework.http.server.PathContainer;
import org.springframework.web.context.support.WebApplicationContextUtils;
import org.springframework.web.servlet.FrameworkServlet;
import org.springframework.web.servlet.function.HandlerFunction;
import org.springframework.web.servlet.function.RequestPredicate;
import org.springframework.web.servlet.function.RequestPredicates;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerRequest;
import org.springframework.web.servlet.function.support.RouterFunctionMapping;
import org.springframework.web.servlet.mvc.condition.NameValueExpression;
import org.springframework.web.servlet.mvc.method.RequestMappingInfoHandlerMapping;
import org.springframework.web.util.ServletRequestPathUtils;
import org.springframework.web.util.UrlPathHelper;

import io.apachemod.support.internal.request.narrow.NarrowRequest;
import io.apachemod.support.internal.request.narrow.RouteSurvey;

/**
 * Finds a handler in Spring MVC, for a request's path, that goes by HEAD, a range or a
 * condition.
 */
final class NarrowMappings {

	private NarrowMappings() {
	}

	static boolean existFor(NarrowRequest request, HttpServletRequest seen) {
		ApplicationContext application = dispatchersContext(seen);
		if (application == null) {
			return false;
		}
		HttpServletRequest trial = new TrialRequest(seen);
		Routes routes = new Routes(request, ServletRequestPathUtils.parseAndCache(trial).pathWithinApplication());
		UrlPathHelper.defaultInstance.resolveAndCacheLookupPath(trial);
		beans(application, RouterFunctionMapping.class).map(RouterFunctionMapping::getRouterFunction)
			.filter(Objects::nonNull)
			.forEach((router) -> router.accept(routes));
		return routes.hasFound() || beans(application, RequestMappingInfoHandlerMapping.class)
			.flatMap((mapping) -> mapping.getHandlerMethods().entrySet().stream())
			.filter((entry) -> request.mattersTo(entry.getValue(), entry.getKey().getMethodsCondition().getMethods(),
					entry.getKey().getHeadersCondition().getExpressions().stream().map(NameValueExpression::getName)))
			.anyMatch((entry) -> AnnotatedMappings.mayHavePathOf(entry.getKey(), trial));
	}

	private static @Nullable ApplicationContext dispatchersContext(HttpServletRequest request) {
		ServletContext context = request.getServletContext();
		return (context.getAttribute(FrameworkServlet.SERVLET_CONTEXT_PREFIX
				+ request.getHttpServletMapping().getServletName()) instanceof ApplicationContext own) ? own
						: WebApplicationContextUtils.getWebApplicationContext(context);
	}

	private static <T> Stream<T> beans(ApplicationContext application, Class<T> type) {
		return BeanFactoryUtils.beansOfTypeIncludingAncestors(application, type, true, false).values().stream();
	}

	@SuppressWarnings("removal")
	private static final class Routes extends RouteSurvey
			implements RouterFunctions.Visitor, RequestPredicates.Visitor {

		Routes(NarrowRequest request, PathContainer path) {
			super(request, path);
		}

		@Override
		public void startNested(RequestPredicate predicate) {
			enterNest(() -> predicate.accept(this));
		}

		@Override
		public void endNested(RequestPredicate predicate) {
			leaveNest();
		}

		@Override
		public void route(RequestPredicate predicate, HandlerFunction<?> handler) {
			meetRoute(() -> predicate.accept(this));
		}

		@Override
		public void resources(Function<ServerRequest, Optional<Resource>> lookup) {
		}

		@Override
		public void param(String name, String value) {
		}

		@Override
		public void unknown(RouterFunction<?> router) {
			meetRoute(this::meetUnknown);
		}

		@Override
		public void unknown(RequestPredicate predicate) {
			meetUnknown();
		}

	}

}
