package io.apachemod.webflux.internal.dispatch;

import java.util.List;
import java.util.Set;

import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.context.ApplicationContext;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.reactive.result.condition.NameValueExpression;
import org.springframework.web.reactive.result.method.RequestMappingInfo;
import org.springframework.web.reactive.result.method.RequestMappingInfoHandlerMapping;
import org.springframework.web.server.ServerWebExchange;

import io.apachemod.support.internal.request.MappingConditions;

/** Finds the annotated mappings that a GET of a request's path can meet. */
final class AnnotatedMappings {

	private AnnotatedMappings() {
	}

	static List<MappingConditions> of(ServerWebExchange exchange) {
		ApplicationContext application = exchange.getApplicationContext();
		// A handler that was built with no context has none
		if (application == null) {
			return List.of();
		}
		return BeanFactoryUtils
			.beansOfTypeIncludingAncestors(application, RequestMappingInfoHandlerMapping.class, true, false)
			.values()
			.stream()
			.flatMap((mapping) -> mapping.getHandlerMethods().keySet().stream())
			.filter((info) -> isCandidate(info, exchange))
			.map((info) -> new MappingConditions(
					info.getHeadersCondition().getExpressions().stream().map(NameValueExpression::getName).toList(),
					!info.getConsumesCondition().isEmpty(),
					info.getProducesCondition().isEmpty() ? null
							: info.getProducesCondition().getProducibleMediaTypes()))
			.toList();
	}

	private static boolean isCandidate(RequestMappingInfo info, ServerWebExchange exchange) {
		Set<RequestMethod> methods = info.getMethodsCondition().getMethods();
		return (methods.isEmpty() || methods.contains(RequestMethod.GET))
				&& info.getPatternsCondition().getMatchingCondition(exchange) != null;
	}

}
