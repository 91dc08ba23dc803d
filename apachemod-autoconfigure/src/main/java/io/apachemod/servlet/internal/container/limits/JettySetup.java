package io.apachemod.servlet.internal.container.limits;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import org.eclipse.jetty.ee11.servlet.ServletContextHandler;
import org.eclipse.jetty.http.UriCompliance;
import org.eclipse.jetty.server.AbstractConnector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.BeanWrapper;
import org.springframework.beans.PropertyAccessorFactory;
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

	private static final String OFFER = "connectProtocolEnabled";

	private final List<Port> ports = new ArrayList<>();

	/** Puts back how the application had Jetty read paths. */
	private final List<Runnable> ownPaths = new ArrayList<>();

	private final List<BeanWrapper> withheldOffers = new ArrayList<>();

	private boolean admitsEncoded;

	private boolean admitsDoubled;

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

	@Override
	protected void admitSlashes(boolean encoded, boolean doubled) {
		if (encoded == this.admitsEncoded && doubled == this.admitsDoubled) {
			return;
		}
		this.admitsEncoded = encoded;
		this.admitsDoubled = doubled;
		this.ownPaths.forEach(Runnable::run);
		this.ownPaths.clear();
		if (encoded) {
			admit(UriCompliance.Violation.AMBIGUOUS_PATH_SEPARATOR);
		}
		if (doubled) {
			admit(UriCompliance.Violation.AMBIGUOUS_EMPTY_SEGMENT);
		}
	}

	private void admit(UriCompliance.Violation spelling) {
		this.ports.stream().flatMap(Port::configurations).forEach((http) -> {
			UriCompliance before = http.getUriCompliance();
			this.ownPaths.add(0, () -> http.setUriCompliance(before));
			http.setUriCompliance(before.with(before.getName(), spelling));
		});
		for (ServletContextHandler context : this.ports.get(0).connector.getServer()
			.getDescendants(ServletContextHandler.class)) {
			boolean before = context.getServletHandler().isDecodeAmbiguousURIs();
			this.ownPaths.add(0, () -> context.getServletHandler().setDecodeAmbiguousURIs(before));
			context.getServletHandler().setDecodeAmbiguousURIs(true);
		}
	}

	/** By name, as Jetty's HTTP/2 is a jar of its own. */
	@Override
	protected void keepWebSocketsOnHttp1(boolean keep) {
		if (keep) {
			this.ports.stream()
				.flatMap((port) -> port.connector.getConnectionFactories().stream())
				.map(PropertyAccessorFactory::forBeanPropertyAccess)
				.filter((factory) -> factory.isReadableProperty(OFFER)
						&& Boolean.TRUE.equals(factory.getPropertyValue(OFFER)))
				.forEach(this.withheldOffers::add);
		}
		this.withheldOffers.forEach((factory) -> factory.setPropertyValue(OFFER, !keep));
		if (!keep) {
			this.withheldOffers.clear();
		}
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

		/**
		 * Jetty has one timeout for all waits, which must outlast each of ours. It is
		 * never lowered, as a WebSocket inherits it.
		 */
		void update(ServerLimits limits) {
			if (this.timeouts == null && limits.limitsTime()) {
				this.ownTimeout = this.connector.getIdleTimeout();
				this.timeouts = new JettyTimeouts(this.connector);
			}
			if (this.timeouts != null) {
				long own = this.ownTimeout;
				long timeout = (limits.timeout() != null) ? limits.timeout().toMillis() : own;
				long keepAlive = (limits.keepAlive() != null) ? limits.keepAlive().toMillis() : own;
				long margin = 3 * limits.period();
				this.connector.setIdleTimeout(
						(timeout <= 0 || keepAlive <= 0) ? own : Math.max(own, Math.max(timeout, keepAlive) + margin));
				configurations().forEach((http) -> http.setIdleTimeout((timeout > 0) ? timeout + margin : timeout));
				this.timeouts.update(limits.orTimeout(own).orKeepAlive(own));
			}
		}

	}

}
