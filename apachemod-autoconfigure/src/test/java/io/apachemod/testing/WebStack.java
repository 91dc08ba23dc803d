package io.apachemod.testing;

import java.util.List;
import java.util.Locale;

import org.junit.jupiter.api.Assumptions;

import org.springframework.boot.WebApplicationType;

/** A server with its web framework. The system property {@code test.stack} chooses. */
public enum WebStack {

	NETTY, TOMCAT, JETTY;

	static final String PROPERTY = "test.stack";

	public static WebStack current() {
		return named(System.getProperty(PROPERTY, "netty"));
	}

	static WebStack named(String name) {
		return valueOf(name.toUpperCase(Locale.ROOT));
	}

	/** As {@link OnlyOn}, for one row of a table or the rest of a test. */
	public static void assume(String because, WebStack... stacks) {
		Assumptions.assumeTrue(List.of(stacks).contains(current()), because);
	}

	public boolean isServlet() {
		return this != NETTY;
	}

	public WebApplicationType applicationType() {
		return isServlet() ? WebApplicationType.SERVLET : WebApplicationType.REACTIVE;
	}

	/** Returns the arguments that put a test's application on this stack. */
	List<String> arguments() {
		return List.of("--" + PROPERTY + "=" + this, "--spring.main.web-application-type=" + applicationType(),
				"--spring.main.sources=" + (isServlet() ? "io.apachemod.testing.mvc.ExchangesOnMvc" : ""));
	}

}
