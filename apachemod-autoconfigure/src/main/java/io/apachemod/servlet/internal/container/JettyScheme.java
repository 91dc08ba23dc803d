package io.apachemod.servlet.internal.container;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpScheme;
import org.eclipse.jetty.http.HttpURI;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Server;

import org.springframework.boot.jetty.JettyServerCustomizer;

/**
 * Jetty believes the scheme in a request's target, so a client without TLS could pass for
 * one with it. This gives the request the scheme of its connection, for rules, the cache
 * and the application alike.
 */
public final class JettyScheme implements JettyServerCustomizer {

	@Override
	public void customize(Server server) {
		Stream.of(server.getConnectors())
			.flatMap((connector) -> connector.getConnectionFactories().stream())
			.filter(HttpConfiguration.ConnectionFactory.class::isInstance)
			.map((factory) -> ((HttpConfiguration.ConnectionFactory) factory).getHttpConfiguration())
			.distinct()
			.forEach((configuration) -> {
				// It goes first, so that a trusted proxy's header still outranks it
				List<HttpConfiguration.Customizer> all = new ArrayList<>(configuration.getCustomizers());
				all.add(0, JettyScheme::ofConnection);
				configuration.setCustomizers(all);
			});
	}

	private static Request ofConnection(Request request, HttpFields.Mutable responseHeaders) {
		boolean secure = request.getConnectionMetaData().isSecure();
		HttpScheme scheme = secure ? HttpScheme.HTTPS : HttpScheme.HTTP;
		HttpURI named = request.getHttpURI();
		if (named.getScheme() == null || scheme.is(named.getScheme())) {
			return request;
		}
		HttpURI uri = HttpURI.build(named).scheme(scheme).asImmutable();
		return new Request.Wrapper(request) {

			@Override
			public HttpURI getHttpURI() {
				return uri;
			}

			@Override
			public boolean isSecure() {
				return secure;
			}

		};
	}

}
