package io.apachemod.servlet.internal.container.limits;

import java.util.Map;
import java.util.Objects;

import org.apache.catalina.Context;
import org.apache.catalina.connector.Connector;
import org.apache.coyote.http11.AbstractHttp11Protocol;
import org.apache.coyote.http2.Http2Protocol;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.core.env.Environment;

import io.apachemod.support.internal.limits.BootLimits;
import io.apachemod.support.internal.limits.LimitSettings;
import io.apachemod.support.internal.limits.ServerLimits;
import io.apachemod.support.internal.limits.WebServerSetup;

/** Gives Tomcat the limits of the configuration. */
public final class TomcatSetup extends WebServerSetup
		implements WebServerFactoryCustomizer<TomcatServletWebServerFactory> {

	/** Tomcat's default. It cannot be asked, as it says 1 until its port is open. */
	private static final int USUAL_REQUESTS = 100;

	private @Nullable Connector connector;

	private @Nullable Context context;

	/** What Tomcat had before, for a setting that a reload takes away. */
	private @Nullable Own own;

	private boolean timed;

	private boolean uncounted;

	/** Whether Tomcat lets {@code %2F} pass by our doing, and not the application's. */
	private boolean admitsEncoded;

	public TomcatSetup(Environment environment) {
		super(new BootLimits(environment,
				Map.of(LimitSettings.TIMEOUT, "server.tomcat.connection-timeout", LimitSettings.KEEP_ALIVE_TIMEOUT,
						"server.tomcat.keep-alive-timeout", LimitSettings.KEEP_ALIVE_REQUESTS,
						"server.tomcat.max-keep-alive-requests")));
	}

	@Override
	public void customize(TomcatServletWebServerFactory factory) {
		factory.addConnectorCustomizers((connector) -> this.connector = connector);
		factory.addContextCustomizers((context) -> this.context = context);
	}

	@Override
	protected boolean hasServer() {
		return this.connector != null && this.connector.getProtocolHandler() instanceof AbstractHttp11Protocol;
	}

	private AbstractHttp11Protocol<?> protocol() {
		return (AbstractHttp11Protocol<?>) Objects.requireNonNull(this.connector).getProtocolHandler();
	}

	private @Nullable Http2Protocol http2() {
		return (protocol().findUpgradeProtocols().length > 0
				&& protocol().findUpgradeProtocols()[0] instanceof Http2Protocol http2) ? http2 : null;
	}

	@Override
	protected void setUp(ServerLimits limits) {
		if (limits.headRoom() != null) {
			protocol().setMaxHttpRequestHeaderSize(limits.headRoom());
		}
	}

	@Override
	protected void update(ServerLimits limits) {
		if (this.own == null && limits.equals(ServerLimits.NONE)) {
			return;
		}
		Connector connector = Objects.requireNonNull(this.connector);
		AbstractHttp11Protocol<?> protocol = protocol();
		Http2Protocol http2 = http2();
		if (this.own == null) {
			this.own = new Own(protocol.getConnectionTimeout(), protocol.getKeepAliveTimeout(),
					protocol.getMaxHeaderCount(), connector.getAllowTrace(),
					(http2 != null) ? http2.getStreamReadTimeout() : 0, (http2 != null) ? http2.getMaxHeaderCount() : 0,
					(http2 != null) ? http2.getKeepAliveTimeout() : 0);
		}
		Own own = this.own;
		// It is all that holds for a client who sends nothing
		protocol.setConnectionTimeout(TomcatTimeouts.millis(limits.orTimeout(own.timeout).forHead(0).millisLeft(0)));
		protocol.setKeepAliveTimeout(
				(limits.keepAlive() != null) ? TomcatTimeouts.millis(limits.keepAlive().toMillis()) : own.keepAlive);
		if (limits.countsRequests() != this.uncounted) {
			this.uncounted = limits.countsRequests();
			protocol.setMaxKeepAliveRequests(this.uncounted ? -1 : USUAL_REQUESTS);
		}
		protocol.setMaxHeaderCount(fields(limits, own.fields));
		connector.setAllowTrace(limits.answersTrace() || own.trace);
		if (http2 != null) {
			http2.setMaxHeaderCount(fields(limits, own.streamFields));
			http2.setKeepAliveTimeout(
					(limits.keepAlive() != null) ? protocol.getKeepAliveTimeout() : own.streamsKeepAlive);
			http2.setStreamReadTimeout((limits.timeout() != null) ? limits.timeout().toMillis() : own.streamTimeout);
		}
		if (limits.limitsTime() && !this.timed) {
			this.timed = true;
			TomcatTimeouts.join(protocol, Objects.requireNonNull(this.context), () -> limits().orTimeout(own.timeout));
		}
	}

	@Override
	protected void admitSlashes(boolean encoded, boolean doubled) {
		Connector connector = Objects.requireNonNull(this.connector);
		if (this.admitsEncoded || connector.getEncodedSolidusHandling().equals("reject")) {
			this.admitsEncoded = encoded;
			connector.setEncodedSolidusHandling(encoded ? "passthrough" : "reject");
		}
	}

	/**
	 * With some to spare, since the module refuses, and HTTP/2 has headers of its own.
	 */
	private static int fields(ServerLimits limits, int own) {
		Integer most = limits.fields();
		return (most == null) ? own : (most == 0) ? -1 : Math.max(own, most + 8);
	}

	private record Own(int timeout, int keepAlive, int fields, boolean trace, long streamTimeout, int streamFields,
			long streamsKeepAlive) {
	}

}
