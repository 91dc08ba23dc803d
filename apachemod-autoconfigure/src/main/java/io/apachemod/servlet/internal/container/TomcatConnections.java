package io.apachemod.servlet.internal.container;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

import org.apache.coyote.AbstractProcessor;
import org.apache.coyote.Request;
import org.apache.tomcat.util.net.AbstractEndpoint;
import org.apache.tomcat.util.net.SecureNioChannel;
import org.apache.tomcat.util.net.SocketWrapperBase;
import org.jspecify.annotations.Nullable;

import io.apachemod.engine.internal.transport.ConnectionState;

/**
 * The connections of one of Tomcat's ports. Tomcat has no listener for their end, but
 * tells the port's handler, so this stands before that.
 */
public final class TomcatConnections<S> extends TomcatSocketHandler<S> {

	private static final VarHandle PROCESSOR = field(Request.class, "hook");

	private static final VarHandle SOCKET = field(AbstractProcessor.class, "socketWrapper");

	private static final VarHandle ENDPOINT = field(SocketWrapperBase.class, "endpoint");

	private final Map<SocketWrapperBase<S>, OpenConnection> open = new ConcurrentHashMap<>();

	private TomcatConnections(AbstractEndpoint.Handler<S> tomcat) {
		super(tomcat);
	}

	/** Each request reads these, which reflection would make slow. */
	public static VarHandle field(Class<?> type, String name) {
		try {
			return MethodHandles.privateLookupIn(type, MethodHandles.lookup())
				.unreflectVarHandle(type.getDeclaredField(name));
		}
		catch (ReflectiveOperationException ex) {
			throw new IllegalStateException("This Tomcat has no field " + name + " in " + type.getName(), ex);
		}
	}

	/** Returns {@code null} for a request whose connection has closed already. */
	static @Nullable ConnectionState of(Request request) {
		SocketWrapperBase<?> socket = socketOf(request);
		return (socket != null) ? of(socket) : null;
	}

	public static @Nullable SocketWrapperBase<?> socketOf(Request request) {
		return (PROCESSOR.get(request) instanceof AbstractProcessor processor)
				? (SocketWrapperBase<?>) SOCKET.get(processor) : null;
	}

	@SuppressWarnings("unchecked")
	private static <S> ConnectionState of(SocketWrapperBase<S> socket) {
		AbstractEndpoint<S, ?> endpoint = (AbstractEndpoint<S, ?>) ENDPOINT.get(socket);
		TomcatConnections<S> connections = (endpoint.getHandler() instanceof TomcatConnections<S> joined) ? joined
				: join(endpoint);
		OpenConnection connection = connections.open.computeIfAbsent(socket,
				(first) -> new OpenConnection(
						(first.getSocket() instanceof SecureNioChannel tls && tls.getSslEngine() != null)
								? tls.getSslEngine().getSession() : null));
		if (socket.isClosed()) {
			connections.end(socket);
		}
		return connection.state();
	}

	private static synchronized <S> TomcatConnections<S> join(AbstractEndpoint<S, ?> endpoint) {
		if (!(endpoint.getHandler() instanceof TomcatConnections)) {
			endpoint.setHandler(new TomcatConnections<>(endpoint.getHandler()));
		}
		return (TomcatConnections<S>) endpoint.getHandler();
	}

	private void end(SocketWrapperBase<S> socket) {
		OpenConnection connection = this.open.remove(socket);
		if (connection != null) {
			connection.close();
		}
	}

	@Override
	public void release(SocketWrapperBase<S> socket) {
		try {
			super.release(socket);
		}
		finally {
			end(socket);
		}
	}

}
