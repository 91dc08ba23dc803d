package io.apachemod.test;

import org.jspecify.annotations.Nullable;

import org.springframework.context.ApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.util.ClassUtils;

/** The adapter that a tested module runs on. */
interface WebStack {

	/**
	 * As {@code spring.main.web-application-type} says, or else WebFlux if it is there.
	 */
	static WebStack choose(@Nullable Object applicationType) {
		boolean reactive = (applicationType != null) ? !applicationType.toString().equalsIgnoreCase("servlet")
				: ClassUtils.isPresent("org.springframework.boot.webflux.autoconfigure.WebHttpHandlerBuilderCustomizer",
						WebStack.class.getClassLoader());
		return reactive ? new ReactiveStack() : new ServletStack();
	}

	GenericApplicationContext createContext();

	/** Returns the stages of a started context around an application that answers 200. */
	HttpHandler connect(ApplicationContext context);

}
