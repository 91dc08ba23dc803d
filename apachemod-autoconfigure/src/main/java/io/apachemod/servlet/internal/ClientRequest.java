package io.apachemod.servlet.internal;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;

import jakarta.servlet.ServletConnection;
import jakarta.servlet.http.HttpServletRequest;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.engine.internal.transport.ConnectionState;
import io.apachemod.engine.internal.transport.RequestHead;
import io.apachemod.pool.Pool;
import io.apachemod.request.Connection;
import io.apachemod.request.Table;
import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.servlet.internal.container.arrival.Arrival;
import io.apachemod.servlet.internal.request.HeaderOverlayRequest;
import io.apachemod.support.internal.net.IpAddresses;
import io.apachemod.support.internal.request.TakenHeaders;

/**
 * What the engine is told of a container's request. It is a copy, as log hooks may read
 * it when the container has gone on to the next.
 */
record ClientRequest(RequestHead head, Connection connection, boolean forwarded, HttpHeaders taken,
		AtomicReference<Pool> pool) {

	private static final Set<String> WITHOUT_BODY = Set.of("GET", "HEAD", "OPTIONS", "CONNECT", "TRACE");

	/**
	 * @param server has the request as it came
	 * @param request the same, with the forwarded headers applied that Boot is told to
	 * trust
	 * @param front whether the rules judge the connection, whatever Boot is told
	 */
	static ClientRequest of(NativeExchange server, HttpServletRequest request, boolean front) {
		AtomicReference<Pool> pool = new AtomicReference<>();
		HttpServletRequest direct = server.request();
		ConnectionState state = Objects.requireNonNullElseGet(server.connection(),
				() -> new ConnectionState((own) -> Objects.requireNonNull(pool.get()).onEnd(own::destroy)));
		ServletConnection socket = direct.getServletConnection();
		Arrival arrival = server.arrival();
		Connection connection = new ConnectionState.View(state, socket.getConnectionId(),
				(arrival != null) ? address(arrival.peer(), arrival.peerPort())
						: address(direct.getRemoteAddr(), direct.getRemotePort()),
				address(direct.getLocalAddr(), direct.getLocalPort()), state.countRequest(), socket.isSecure());
		Table headers = HeaderOverlayRequest.headersOf(request);
		if (!direct.getProtocol().startsWith("HTTP/1") && !WITHOUT_BODY.contains(direct.getMethod())
				&& !headers.containsHeader(HttpHeaders.CONTENT_LENGTH)) {
			// The engine knows a body of unknown length by this
			headers.set(HttpHeaders.TRANSFER_ENCODING, "chunked");
		}
		RequestHead head = new RequestHead(HttpMethod.valueOf(direct.getMethod()), direct.getProtocol(),
				request.getScheme(), request.getServerName(), request.getServerPort(), request.getContextPath(),
				direct.getRequestURI().substring(direct.getContextPath().length()), direct.getQueryString(), headers,
				(request == direct && arrival == null) ? connection.remoteAddress()
						: address(request.getRemoteAddr(), request.getRemotePort()));
		HttpHeaders taken = (arrival != null) ? arrival.taken() : (request == direct) ? HttpHeaders.EMPTY
				: TakenHeaders.bySpring((name) -> Collections.list(direct.getHeaders(name)));
		if (front && arrival != null) {
			head = head.from(connection, arrival.host(), arrival.port());
			taken.forEach((name, values) -> headers.put(name, new ArrayList<>(values)));
		}
		return new ClientRequest(head, connection, request != direct || RequestHead.showProxy(headers),
				front ? HttpHeaders.EMPTY : taken, pool);
	}

	/** A proxy's header can put any text here, which must not be looked up. */
	private static @Nullable InetSocketAddress address(@Nullable String text, int port) {
		if (text == null) {
			return null;
		}
		InetAddress address = IpAddresses.parse(text);
		int valid = (port >= 0 && port <= 0xffff) ? port : 0;
		return (address != null) ? new InetSocketAddress(address, valid)
				: InetSocketAddress.createUnresolved(text, valid);
	}

}
