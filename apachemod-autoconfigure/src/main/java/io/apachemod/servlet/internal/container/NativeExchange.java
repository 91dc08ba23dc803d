package io.apachemod.servlet.internal.container;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.StandardSocketOptions;
import java.nio.channels.SocketChannel;
import java.util.function.Predicate;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

import io.apachemod.engine.internal.transport.ConnectionState;
import io.apachemod.pool.Pool;
import io.apachemod.servlet.internal.container.arrival.Arrival;
import io.apachemod.support.internal.net.ByteStream;
import io.apachemod.support.internal.net.DefaultPorts;

/**
 * One request and its response, as the container has them. The defaults need nothing
 * beyond the Servlet API.
 */
public class NativeExchange {

	/** The attribute of a request whose body the container has stopped waiting for. */
	public static final String BODY_OVERDUE = NativeExchange.class.getName() + ".bodyOverdue";

	/** The end of a connection is not seen behind more unread bytes than this. */
	static final int MOST_READ_AHEAD = 128 * 1024;

	private final HttpServletRequest request;

	private final HttpServletResponse response;

	private final boolean upgradable;

	public NativeExchange(HttpServletRequest request, HttpServletResponse response) {
		this.request = request;
		this.response = response;
		this.upgradable = request.getHeader(HttpHeaders.UPGRADE) != null || "CONNECT".equals(request.getMethod());
	}

	public final HttpServletRequest request() {
		return this.request;
	}

	public final HttpServletResponse response() {
		return this.response;
	}

	/** Returns what lasts as long as the connection, if the request has one. */
	public @Nullable ConnectionState connection() {
		return null;
	}

	/** Returns how the request came, if the container may have changed that. */
	public @Nullable Arrival arrival() {
		return null;
	}

	/** Tells whether the container has taken a proxy's header away. */
	public boolean wasForwarded() {
		return false;
	}

	/** Lets the container parse the request's body for another servlet than it chose. */
	public void retarget(ServletTarget target) {
	}

	/**
	 * Returns the form in a body that the container does not read by itself.
	 * @param request has the method, the type and the charset that go with that body
	 */
	public Form form(HttpServletRequest request, InputStream body, Pool pool) {
		return new MockForm(this.request, request, body);
	}

	/** Tells whether this may be the handshake of a WebSocket. */
	public final boolean mayBeUpgraded() {
		return this.upgradable;
	}

	/** Tells whether other requests wait for the thread that this one has. */
	public boolean hasThreadPool() {
		return true;
	}

	/** Tells whether {@link #upgrade} is possible. */
	public boolean canUpgrade() {
		return false;
	}

	/**
	 * Takes the connection of a 101. The stream begins to move when the request has
	 * ended.
	 * @param connection the pool that ends with the connection
	 */
	public ByteStream upgrade(Pool connection) {
		throw new IllegalStateException("There is no container");
	}

	/** Tells whether the container has answered a handshake by itself. */
	public final boolean isUpgraded() {
		return this.upgradable && (this.response.getStatus() == HttpServletResponse.SC_SWITCHING_PROTOCOLS
				|| (this.response.isCommitted() && !isSuspended()));
	}

	/**
	 * The container has found the session before any hook ran. If one has since taken the
	 * cookie away, the application must not get the session either.
	 */
	public final HttpServletRequest withSessionIn(HttpHeaders headers, HttpServletRequest dispatched) {
		String id = this.request.isRequestedSessionIdFromCookie() ? this.request.getRequestedSessionId() : null;
		return (id != null && headers.getOrEmpty(HttpHeaders.COOKIE).stream().noneMatch((line) -> line.contains(id)))
				? withoutRequestedSession(dispatched) : dispatched;
	}

	HttpServletRequest withoutRequestedSession(HttpServletRequest dispatched) {
		return dispatched;
	}

	/** Tells whether the container has called {@code sendError} past every wrapper. */
	public boolean hasOwnError() {
		return false;
	}

	/** Tells whether the container has ended the request with no word of it. */
	public boolean isRecycled() {
		return false;
	}

	/** Tells whether the container drops what is written, as after a forward. */
	public boolean isSuspended() {
		return false;
	}

	/** Returns the response's stream for a thread that writes while the servlet runs. */
	public OutputStream streamBesideHandler() throws IOException {
		return this.response.getOutputStream();
	}

	/** Lets the response take headers and bytes again. */
	public void resume() {
	}

	/**
	 * Tells whether a redirect, and a writer's text of the declared length, leave at
	 * once.
	 */
	public boolean commitsEagerly() {
		return false;
	}

	/** Tells whether headers that are set after {@code sendError} still count. */
	public boolean takesHeadersAfterError() {
		return false;
	}

	/**
	 * Tells whether neither the container's stream nor its writer is in use. Where one
	 * was, a forward has reset its response, past all wrappers.
	 */
	public boolean isOutputReset() {
		return false;
	}

	/** Dispatches to the URL that asynchronous processing began with. */
	public void dispatchAgain(AsyncContext async) {
		async.dispatch();
	}

	/** Returns the length that the container has been told, or -1. */
	public long declaredLength() {
		String length = this.response.getHeader(HttpHeaders.CONTENT_LENGTH);
		return (length != null) ? Long.parseLong(length) : -1;
	}

	/** Sets the type as it is spelt. */
	public void setContentType(String type) {
		this.response.setContentType(type);
	}

	/** Returns the {@code Location} that the container's {@code sendRedirect} makes. */
	public String redirectLocation(String location, HttpServletRequest from) {
		return location;
	}

	/** Returns the status that the container answers an exception with. */
	public int statusOf(Throwable ex) {
		return HttpServletResponse.SC_INTERNAL_SERVER_ERROR;
	}

	/** Tells whether the container would dispatch an error to a page. */
	public boolean hasErrorPage(int status, @Nullable Throwable ex) {
		return false;
	}

	/**
	 * Tells whether the client is known to have left, without blocking and without losing
	 * a byte that it has sent.
	 * @param onlyReader whether no other thread can be reading the body
	 */
	public boolean hasClientLeft(boolean onlyReader) {
		return false;
	}

	/**
	 * Has the container tell an asynchronous request's listeners that its client has
	 * left.
	 */
	public void failAsync() {
	}

	/**
	 * Keeps the container from ending an asynchronous request whose client has left. It
	 * is called before the request becomes that.
	 * @param outlasts is told of the loss, and says whether the request is to go on
	 * @return whether the container can be kept from it
	 */
	public boolean withholdClientLoss(Predicate<IOException> outlasts) {
		return false;
	}

	/**
	 * Sees to it that the response does not look whole.
	 * @param throwing whether the dispatch under way is going to end in an exception
	 */
	public void abort(boolean throwing) {
	}

	/** Keeps the container from adding its error page to a response that has begun. */
	public void omitErrorPageIfCommitted() {
	}

	/** Where the end of the connection is the end of the body, only a reset tells. */
	static void resetOnClose(@Nullable Object channel) {
		try {
			if (channel instanceof SocketChannel socket
					&& socket.supportedOptions().contains(StandardSocketOptions.SO_LINGER)) {
				socket.setOption(StandardSocketOptions.SO_LINGER, 0);
			}
		}
		catch (IOException closed) {
			// The client has left first
		}
	}

	/** Runs an action, the only one, when no dispatch can follow any more. */
	public void onEnd(Runnable action) {
		if (this.request.isAsyncStarted()) {
			this.request.getAsyncContext().addListener(new CompletionListener(action));
		}
		else {
			action.run();
		}
	}

	/** Resolves a location that has no scheme against a request's URL. */
	static String resolve(String location, HttpServletRequest from, boolean withOrigin) {
		if (location.matches("(?s)[a-zA-Z][a-zA-Z0-9+.-]*:.*")) {
			return location;
		}
		if (location.startsWith("//")) {
			return withOrigin ? from.getScheme() + ":" + location : location;
		}
		String uri = from.getRequestURI();
		String[] parts = location.split("(?=[?#])", 2);
		boolean noPath = location.startsWith("?") || location.startsWith("#");
		String path = noPath ? "" : parts[0];
		String rest = noPath ? location : (parts.length > 1) ? parts[1] : "";
		path = path.startsWith("/") ? path : uri.substring(0, uri.lastIndexOf('/') + 1) + path;
		path = StringUtils.cleanPath((path.endsWith("/.") || path.endsWith("/..")) ? path + "/" : path);
		return (withOrigin ? origin(from) : "") + path + rest;
	}

	/** Returns the scheme, the host and the port of a request, as a URL has them. */
	public static String origin(HttpServletRequest request) {
		return request.getScheme() + "://" + request.getServerName()
				+ DefaultPorts.suffix(request.getScheme(), request.getServerPort());
	}

	record CompletionListener(Runnable action) implements AsyncListener {

		@Override
		public void onComplete(AsyncEvent event) {
			this.action.run();
		}

		@Override
		public void onStartAsync(AsyncEvent event) {
			event.getAsyncContext().addListener(this);
		}

		@Override
		public void onTimeout(AsyncEvent event) {
		}

		@Override
		public void onError(AsyncEvent event) {
		}

	}

}
