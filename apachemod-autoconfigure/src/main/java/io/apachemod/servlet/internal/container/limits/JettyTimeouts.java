package io.apachemod.servlet.internal.container.limits;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

import org.eclipse.jetty.http.HttpParser;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.server.AbstractConnector;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.internal.HttpConnection;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.component.LifeCycle;

import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.support.internal.limits.ClientWait;
import io.apachemod.support.internal.limits.ClientWatch;
import io.apachemod.support.internal.limits.ServerLimits;

/** Ends the connections of HTTP/1 on one port whose clients are overdue. */
final class JettyTimeouts {

	private final AbstractConnector connector;

	private Map<Connection, ClientWatch> watches = Map.of();

	private volatile ServerLimits limits = ServerLimits.NONE;

	JettyTimeouts(AbstractConnector connector) {
		this.connector = connector;
		// The scheduler drops its tasks when the connector stops
		connector.addEventListener(new LifeCycle.Listener() {

			@Override
			public void lifeCycleStarted(LifeCycle started) {
				lookLater();
			}

		});
		if (connector.isStarted()) {
			lookLater();
		}
	}

	void update(ServerLimits limits) {
		this.limits = limits;
	}

	private void lookLater() {
		this.connector.getScheduler().schedule(() -> {
			if (this.connector.isRunning()) {
				lookLater();
				lookAtAll();
			}
		}, this.limits.period(), TimeUnit.MILLISECONDS);
	}

	private synchronized void lookAtAll() {
		Map<Connection, ClientWatch> open = new HashMap<>();
		for (EndPoint socket : this.connector.getConnectedEndPoints()) {
			Connection connection = (socket.getConnection() instanceof SslConnection tls)
					? tls.getSslEndPoint().getConnection() : socket.getConnection();
			if (connection instanceof HttpConnection http) {
				ClientWatch watch = Objects.requireNonNullElseGet(this.watches.get(http), ClientWatch::new);
				open.put(http, watch);
				look(http, watch);
			}
		}
		this.watches = open;
	}

	private void look(HttpConnection connection, ClientWatch watch) {
		EndPoint endPoint = connection.getEndPoint();
		HttpParser parser = connection.getParser();
		// Jetty asks for bytes only while it has nothing else to do, or a reader waits
		ClientWatch.State state = !endPoint.isFillInterested() ? ClientWatch.State.BUSY
				: parser.inContentState() ? ClientWatch.State.BODY
						: !parser.inHeaderState() ? ClientWatch.State.BUSY
								: (parser.isStart() && connection.getMessagesIn() > 0) ? ClientWatch.State.IDLE
										: ClientWatch.State.HEAD;
		if (state == ClientWatch.State.BUSY && parser.inHeaderState() && !parser.isStart()) {
			// A look while bytes are being read must not begin the wait anew
			state = ClientWatch.State.HEAD;
		}
		if (!watch.isOverdue(this.limits, state, connection.getMessagesIn(), connection.getBytesIn(),
				ClientWait.now())) {
			return;
		}
		if (state == ClientWatch.State.BODY) {
			Request request = connection.getHttpChannel().getRequest();
			if (request != null) {
				request.setAttribute(NativeExchange.BODY_OVERDUE, true);
			}
			// The reader then fails as it does when Jetty's own time is up
			connection.onIdleExpired(new TimeoutException("The request's body did not come in time"));
		}
		else if (parser.isStart()) {
			endPoint.close();
		}
		else {
			endPoint.write(Callback.from(endPoint::close), ClientWatch.timeOutResponse());
		}
	}

}
