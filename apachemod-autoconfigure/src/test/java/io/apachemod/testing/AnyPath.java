package io.apachemod.testing;

import org.eclipse.jetty.ee11.servlet.ServletContextHandler;
import org.eclipse.jetty.http.HttpCompliance;
import org.eclipse.jetty.http.UriCompliance;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.SecureRequestCustomizer;

import org.springframework.boot.jetty.JettyServerCustomizer;
import org.springframework.boot.tomcat.TomcatConnectorCustomizer;
import org.springframework.context.annotation.Bean;

/**
 * Has a container let through the odd paths and hosts that it refuses by default, as an
 * application may, so that a guard is tried on them.
 */
public final class AnyPath {

	@Bean
	TomcatConnectorCustomizer anyPathOnTomcat() {
		return (connector) -> {
			connector.setEncodedSolidusHandling("passthrough");
			connector.setEncodedReverseSolidusHandling("passthrough");
		};
	}

	@Bean
	JettyServerCustomizer anyPathOnJetty() {
		return (server) -> {
			for (Connector connector : server.getConnectors()) {
				HttpConfiguration http = connector.getConnectionFactory(HttpConnectionFactory.class)
					.getHttpConfiguration();
				if (http.getCustomizer(SecureRequestCustomizer.class) != null) {
					http.getCustomizer(SecureRequestCustomizer.class).setSniHostCheck(false);
				}
				http.setUriCompliance(UriCompliance.UNSAFE);
				http.setHttpCompliance(HttpCompliance.RFC2616);
			}
			server.getDescendant(ServletContextHandler.class).getServletHandler().setDecodeAmbiguousURIs(true);
		};
	}

}
