package io.apachemod.testing;

import org.springframework.boot.autoconfigure.AutoConfigurationImportFilter;
import org.springframework.boot.autoconfigure.AutoConfigurationMetadata;
import org.springframework.context.EnvironmentAware;
import org.springframework.core.env.Environment;

/**
 * Hides from every application the servers that only the test class path brings. A
 * reactive one gets Reactor Netty, and a servlet one Tomcat unless its {@code test.stack}
 * is Jetty.
 */
final class OneServer implements AutoConfigurationImportFilter, EnvironmentAware {

	private String otherContainer;

	@Override
	public void setEnvironment(Environment environment) {
		boolean jetty = WebStack.named(environment.getProperty(WebStack.PROPERTY, "netty")) == WebStack.JETTY;
		this.otherContainer = jetty ? "tomcat" : "jetty";
	}

	@Override
	public boolean[] match(String[] names, AutoConfigurationMetadata metadata) {
		boolean[] matches = new boolean[names.length];
		for (int i = 0; i < names.length; i++) {
			matches[i] = names[i] == null || !(names[i].startsWith("org.springframework.boot." + this.otherContainer)
					|| names[i].contains(".TomcatReactive") || names[i].contains(".JettyReactive"));
		}
		return matches;
	}

}
