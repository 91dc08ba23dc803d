package io.apachemod.servlet.internal.container.limits;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import org.eclipse.jetty.server.AbstractConnector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.jetty.servlet.JettyServletWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.core.env.Environment;

import io.apachemod.support.internal.limits.BootLimits;
import io.apachemod.support.internal.limits.LimitSettings;
import io.apachemod.support.internal.limits.ServerLimits;
import io.apachemod.support.internal.limits.WebServerSetup;

/** Gives Jetty the limits of the configuration. */
public final class JettySetup extends WebServerSetup
		implements WebServerFactoryCustomizer<JettyServletWebServerFactory> {

	private final List<Port> ports = new ArrayList<>();

	public JettySetup(Environment environment) {
		super(new BootLimits(environment, Map.of(LimitSettings.TIMEOUT, "server.jetty.connection-idle-timeout",
				LimitSettings.KEEP_ALIVE_TIMEOUT, "server.jetty.connection-idle-timeout")));
	}

	@Override
	public void customize(JettyServletWebServerFactory factory) {
		factory.addServerCustomizers((server) -> Stream.of(server.getConnectors())
			.filter(AbstractConnector.class::isInstance)
			.forEach((connector) -> this.ports.add(new Port((AbstractConnector) connector))));
	}

	@Override
	protected boolean hasServer() {
		return !this.ports.isEmpty();
	}

	@Override
	protected void setUp(ServerLimits limits) {
		Integer room = limits.headRoom();
		if (room != null) {
			this.ports.stream().flatMap(Port::configurations).forEach((http) -> http.setRequestHeaderSize(room));
		}
	}

	@Override
	protected void update(ServerLimits limits) {
		this.ports.forEach((port) -> port.update(limits));
	}

	private static final class Port {

		private final AbstractConnector connector;

		private @Nullable JettyTimeouts timeouts;

		private long ownTimeout;

		Port(AbstractConnector connector) {
			this.connector = connector;
		}

		Stream<HttpConfiguration> configurations() {
			return this.connector.getConnectionFactories()
				.stream()
				.filter(HttpConfiguration.ConnectionFactory.class::isInstance)
				.map((factory) -> ((HttpConfiguration.ConnectionFactory) factory).getHttpConfiguration());
		}

		/** Jetty has one timeout for all waits, which must outlast each of ours. */
		void update(ServerLimits limits) {
			if (this.timeouts == null && limits.limitsTime()) {
				this.ownTimeout = this.connector.getIdleTimeout();
				this.timeouts = new JettyTimeouts(this.connector);
			}
			if (this.timeouts != null) {
				long own = this.ownTimeout;
				long timeout = (limits.timeout() != null) ? limits.timeout().toMillis() : own;
				long keepAlive = (limits.keepAlive() != null) ? limits.keepAlive().toMillis() : own;
				this.connector.setIdleTimeout(
						(timeout <= 0 || keepAlive <= 0) ? own : Math.max(timeout, keepAlive) + 2 * limits.period());
				configurations().forEach((http) -> http.setIdleTimeout(timeout));
				this.timeouts.update(limits.orTimeout(own).orKeepAlive(own));
			}
		}

	}

}
