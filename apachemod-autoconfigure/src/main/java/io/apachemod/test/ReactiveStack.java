package io.apachemod.test;

import org.springframework.boot.web.context.reactive.AnnotationConfigReactiveWebApplicationContext;
import org.springframework.boot.webflux.autoconfigure.WebHttpHandlerBuilderCustomizer;
import org.springframework.context.ApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.web.server.WebHandler;
import org.springframework.web.server.adapter.WebHttpHandlerBuilder;

/** WebFlux with no server. */
final class ReactiveStack implements WebStack {

	@Override
	public GenericApplicationContext createContext() {
		GenericApplicationContext context = new AnnotationConfigReactiveWebApplicationContext();
		context.registerBean(WebHttpHandlerBuilder.WEB_HANDLER_BEAN_NAME, WebHandler.class,
				() -> (exchange) -> exchange.getResponse().setComplete());
		return context;
	}

	@Override
	public HttpHandler connect(ApplicationContext context) {
		WebHttpHandlerBuilder builder = WebHttpHandlerBuilder.applicationContext(context);
		context.getBeanProvider(WebHttpHandlerBuilderCustomizer.class)
			.orderedStream()
			.forEach((customizer) -> customizer.customize(builder));
		return builder.build();
	}

}
