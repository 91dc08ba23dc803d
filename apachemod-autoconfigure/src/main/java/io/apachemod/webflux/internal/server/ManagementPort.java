package io.apachemod.webflux.internal.server;

import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.web.server.context.WebServerInitializedEvent;
import org.springframework.context.ApplicationListener;

/**
 * Learns the port of Actuator's own server, where there is one. That server inherits the
 * application's beans, and must not get its rules.
 */
public final class ManagementPort implements ApplicationListener<WebServerInitializedEvent> {

	private volatile int port = -1;

	@Override
	public void onApplicationEvent(WebServerInitializedEvent event) {
		if ("management".equals(event.getApplicationContext().getServerNamespace())) {
			this.port = event.getWebServer().getPort();
		}
	}

	public boolean isAt(Supplier<@Nullable SocketAddress> local) {
		int port = this.port;
		return port >= 0 && local.get() instanceof InetSocketAddress address && address.getPort() == port;
	}

}
