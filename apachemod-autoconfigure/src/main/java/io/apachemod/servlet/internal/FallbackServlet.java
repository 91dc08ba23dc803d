package io.apachemod.servlet.internal;

import java.io.IOException;

import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletRegistration;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;

/**
 * Answers 404 where no servlet is mapped. Tomcat would do so before any filter, and no
 * rule or file could have such a path.
 */
public final class FallbackServlet extends HttpServlet {

	private static final long serialVersionUID = 1L;

	private FallbackServlet() {
	}

	/** To be called once the application's own servlets are there. */
	public static void addIfNeeded(ServletContext context) {
		if (context.getServletRegistrations()
			.values()
			.stream()
			.noneMatch((servlet) -> servlet.getMappings().contains("/"))) {
			ServletRegistration.Dynamic fallback = context.addServlet("apachemodFallback", new FallbackServlet());
			fallback.setAsyncSupported(true);
			fallback.addMapping("/");
		}
	}

	@Override
	protected void service(HttpServletRequest request, HttpServletResponse response) throws IOException {
		response.sendError(HttpServletResponse.SC_NOT_FOUND);
	}

}
