package io.apachemod.servlet.internal.dispatch;

import java.util.stream.Stream;

import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletRegistration;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;

import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Looks at a servlet that is not Spring's. */
final class OwnServlets {

	private OwnServlets() {
	}

	/** Tells whether the request's servlet has code of its own for a HEAD. */
	static boolean answersHead(HttpServletRequest request) {
		ServletContext context = request.getServletContext();
		ServletRegistration servlet = context.getServletRegistration(request.getHttpServletMapping().getServletName());
		if (servlet == null || servlet.getClassName() == null) {
			return false;
		}
		try {
			Class<?> type = ClassUtils.forName(servlet.getClassName(), context.getClassLoader());
			return Stream.of("doHead", "service")
				.map((name) -> ReflectionUtils.findMethod(type, name, HttpServletRequest.class,
						HttpServletResponse.class))
				.anyMatch((method) -> method == null || isOwn(method.getDeclaringClass().getName()));
		}
		catch (ClassNotFoundException | LinkageError unknown) {
			return true;
		}
	}

	private static boolean isOwn(String type) {
		return !type.startsWith("jakarta.servlet.") && !type.startsWith("org.springframework.");
	}

}
