package io.apachemod.webflux.internal.dispatch;

import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;

import reactor.core.publisher.Mono;

import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.context.ApplicationContext;
import org.springframework.core.io.Resource;
import org.springframework.http.server.PathContainer;
import org.springframework.web.reactive.function.server.HandlerFunction;
import org.springframework.web.reactive.function.server.RequestPredicate;
import org.springframework.web.reactive.function.server.RequestPredicates;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerRequest;
import org.springframework.web.reactive.function.server.support.RouterFunctionMapping;
import org.springframework.web.reactive.result.condition.NameValueExpression;
import org.springframework.web.reactive.result.method.RequestMappingInfoHandlerMapping;
import org.springframework.web.server.ServerWebExchange;

import io.apachemod.support.internal.request.narrow.NarrowRequest;
import io.apachemod.support.internal.request.narrow.RouteSurvey;

/** Finds a handler of a request's path that goes by HEAD, a range or a condition. */
final class NarrowMappings {

	private NarrowMappings() {
	}

	static boolean existFor(NarrowRequest request, ServerWebExchange exchange) {
		ApplicationContext application = exchange.getApplicationContext();
		if (application == null) {
			return false;
		}
		Routes routes = new Routes(request, exchange.getRequest().getPath().pathWithinApplication());
		beans(application, RouterFunctionMapping.class).map(RouterFunctionMapping::getRouterFunction)
			.filter(Objects::nonNull)
			.forEach((router) -> router.accept(routes));
		return routes.hasFound() || beans(application, RequestMappingInfoHandlerMapping.class)
			.flatMap((mapping) -> mapping.getHandlerMethods().entrySet().stream())
			.filter((entry) -> entry.getKey().getPatternsCondition().getMatchingCondition(exchange) != null)
			.anyMatch((entry) -> request.mattersTo(entry.getValue(), entry.getKey().getMethodsCondition().getMethods(),
					entry.getKey().getHeadersCondition().getExpressions().stream().map(NameValueExpression::getName)));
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
		public void resources(Function<ServerRequest, Mono<Resource>> lookup) {
		}

		@Override
		public void queryParam(String name, String value) {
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
