package io.apachemod.webflux.internal.dispatch;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.context.ApplicationContext;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.reactive.result.method.RequestMappingInfo;
import org.springframework.web.reactive.result.method.RequestMappingInfoHandlerMapping;
import org.springframework.web.server.ServerWebExchange;

/**
 * Finds the headers that the annotated mappings of a path go by. Watching cannot tell,
 * since Spring tests every mapping's headers before its path.
 */
final class MappingConditions {

	private MappingConditions() {
	}

	static Set<String> headersFor(ServerWebExchange exchange, ApplicationContext application) {
		List<RequestMappingInfo> candidates = BeanFactoryUtils
			.beansOfTypeIncludingAncestors(application, RequestMappingInfoHandlerMapping.class, true, false)
			.values()
			.stream()
			.flatMap((mapping) -> mapping.getHandlerMethods().keySet().stream())
			.filter((info) -> isCandidate(info, exchange))
			.toList();
		String type = exchange.getResponse().getHeaders().getFirst("Content-Type");
		// The type of a lone mapping's response says which requests accept it
		boolean typeTells = candidates.size() == 1 && candidates.get(0)
			.getProducesCondition()
			.getProducibleMediaTypes()
			.stream()
			.anyMatch((produced) -> type != null && type.startsWith(produced.getType() + "/" + produced.getSubtype()));
		Set<String> names = new HashSet<>();
		for (RequestMappingInfo info : candidates) {
			info.getHeadersCondition()
				.getExpressions()
				.forEach((expression) -> names.add(expression.getName().toLowerCase(Locale.ROOT)));
			if (!info.getConsumesCondition().isEmpty()) {
				names.add("content-type");
			}
			if (!info.getProducesCondition().isEmpty() && !typeTells) {
				names.add("accept");
			}
		}
		return names;
	}

	private static boolean isCandidate(RequestMappingInfo info, ServerWebExchange exchange) {
		Set<RequestMethod> methods = info.getMethodsCondition().getMethods();
		return (methods.isEmpty() || methods.contains(RequestMethod.GET))
				&& info.getPatternsCondition().getMatchingCondition(exchange) != null;
	}

}
