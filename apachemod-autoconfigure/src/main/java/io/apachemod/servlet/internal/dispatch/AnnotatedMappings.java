package io.apachemod.servlet.internal.dispatch;

import java.util.List;
import java.util.Set;

import jakarta.servlet.http.HttpServletRequest;

import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.context.ApplicationContext;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.servlet.DispatcherServlet;
import org.springframework.web.servlet.mvc.condition.NameValueExpression;
import org.springframework.web.servlet.mvc.method.RequestMappingInfo;
import org.springframework.web.servlet.mvc.method.RequestMappingInfoHandlerMapping;

import io.apachemod.support.internal.request.MappingConditions;

/** Finds the annotated mappings that a GET of the path which is being mapped can meet. */
final class AnnotatedMappings {

	private AnnotatedMappings() {
	}

	static List<MappingConditions> of(HttpServletRequest request) {
		if (!(request.getAttribute(
				DispatcherServlet.WEB_APPLICATION_CONTEXT_ATTRIBUTE) instanceof ApplicationContext application)) {
			return List.of();
		}
		return BeanFactoryUtils
			.beansOfTypeIncludingAncestors(application, RequestMappingInfoHandlerMapping.class, true, false)
			.values()
			.stream()
			.flatMap((mapping) -> mapping.getHandlerMethods().keySet().stream())
			.filter((info) -> isCandidate(info, request))
			.map((info) -> new MappingConditions(
					info.getHeadersCondition().getExpressions().stream().map(NameValueExpression::getName).toList(),
					!info.getConsumesCondition().isEmpty(),
					info.getProducesCondition().isEmpty() ? null
							: info.getProducesCondition().getProducibleMediaTypes()))
			.toList();
	}

	private static boolean isCandidate(RequestMappingInfo info, HttpServletRequest request) {
		Set<RequestMethod> methods = info.getMethodsCondition().getMethods();
		return (methods.isEmpty() || methods.contains(RequestMethod.GET)) && mayHavePathOf(info, request);
	}

	static boolean mayHavePathOf(RequestMappingInfo info, HttpServletRequest request) {
		try {
			return info.getActivePatternsCondition().getMatchingCondition(request) != null;
		}
		catch (IllegalArgumentException noPathYet) {
			// It reads paths in another way than the mapping whose turn it is
			return true;
		}
	}

}
