package io.apachemod.servlet.internal.container;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.stream.Stream;

import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletMapping;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.apache.catalina.Context;
import org.apache.catalina.Lifecycle;
import org.apache.catalina.Pipeline;
import org.apache.catalina.Valve;
import org.apache.catalina.Wrapper;
import org.apache.catalina.connector.ClientAbortException;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.valves.ValveBase;
import org.apache.coyote.ActionCode;
import org.apache.coyote.BadRequestException;
import org.apache.coyote.UpgradeToken;
import org.apache.coyote.http11.Http11InputBuffer;
import org.apache.tomcat.util.http.InvalidParameterException;
import org.apache.tomcat.util.net.NioChannel;
import org.apache.tomcat.util.net.SocketWrapperBase;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.engine.internal.transport.ConnectionState;
import io.apachemod.pool.Pool;
import io.apachemod.servlet.internal.container.arrival.Arrival;
import io.apachemod.servlet.internal.container.arrival.TomcatArrival;
import io.apachemod.servlet.internal.container.upgrade.TomcatByteStream;
import io.apachemod.support.internal.net.ByteStream;

/** A request and its response as Tomcat has them, behind its facades. */
final class TomcatExchange extends NativeExchange {

	private static final String HANDLE = TomcatExchange.class.getName();

	private final Handle handle;

	private final Request own;

	TomcatExchange(HttpServletRequest request, HttpServletResponse response) {
		super(request, response);
		this.handle = (Handle) request.getAttribute(HANDLE);
		this.own = this.handle.request;
	}

	/** Has a context show its requests, and tell of their end. */
	static void join(StandardContext context) {
		Pipeline host = context.getParent().getPipeline();
		Valve valve = new HandleValve(context);
		host.addValve(valve);
		context.addLifecycleListener((event) -> {
			if (event.getType().equals(Lifecycle.AFTER_STOP_EVENT)) {
				host.removeValve(valve);
			}
		});
	}

	@Override
	public @Nullable ConnectionState connection() {
		return TomcatConnections.of(this.own.getCoyoteRequest());
	}

	/**
	 * {@code RemoteIpValve} runs before any valve of ours could, and removes the header.
	 * All that shows is that the address is no longer the connection's own string, even
	 * where it reads the same.
	 */
	@Override
	@SuppressWarnings("ReferenceEquality")
	public boolean wasForwarded() {
		return this.own.getRemoteAddr() != this.own.getCoyoteRequest().remoteAddr().toString();
	}

	@Override
	public @Nullable Arrival arrival() {
		return TomcatArrival.of(this.own);
	}

	@Override
	public void retarget(ServletTarget target) {
		HttpServletMapping mapping = target.mapping();
		if (mapping != null && this.own.getContext().findChild(mapping.getServletName()) instanceof Wrapper servlet) {
			this.own.getMappingData().wrapper = servlet;
		}
	}

	@Override
	public Form form(HttpServletRequest request, InputStream body, Pool pool) {
		return new TomcatForm(this.own, request, body, pool);
	}

	@Override
	HttpServletRequest withoutRequestedSession(HttpServletRequest dispatched) {
		this.own.recycleSessionInfo();
		return dispatched;
	}

	/** It does so when a body breaks off or stalls. */
	@Override
	public boolean hasOwnError() {
		return this.own.getResponse().isErrorReportRequired();
	}

	@Override
	public boolean isSuspended() {
		return this.own.getResponse().isSuspended();
	}

	/** The servlet's own stream drops its bytes from the moment that a forward ends. */
	@Override
	public OutputStream streamBesideHandler() {
		return new ConnectorStream();
	}

	@Override
	public void resume() {
		this.own.getResponse().setSuspended(false);
	}

	@Override
	public long declaredLength() {
		return this.own.getResponse().getCoyoteResponse().getContentLengthLong();
	}

	@Override
	public void setContentType(String type) {
		this.own.getResponse().getCoyoteResponse().setContentTypeNoCharset(type);
	}

	@Override
	public String redirectLocation(String location, HttpServletRequest from) {
		return (this.own.getCoyoteRequest().getSupportsRelativeRedirects()
				&& this.own.getContext().getUseRelativeRedirects()) ? location : resolve(location, from, true);
	}

	@Override
	public int statusOf(Throwable ex) {
		return (ex instanceof BadRequestException) ? HttpServletResponse.SC_BAD_REQUEST
				: (ex instanceof InvalidParameterException invalid) ? invalid.getErrorCode()
						: (ex.getCause() instanceof InvalidParameterException cause) ? cause.getErrorCode()
								: super.statusOf(ex);
	}

	@Override
	public boolean hasErrorPage(int status, @Nullable Throwable ex) {
		Context context = this.own.getContext();
		return context.findErrorPage(0) != null || context.findErrorPage(status) != null || Stream
			.iterate(ex, Objects::nonNull, (last) -> (last instanceof ServletException) ? last.getCause() : null)
			.limit(2)
			.anyMatch((failure) -> context.findErrorPage(failure) != null);
	}

	@Override
	public boolean hasClientLeft(boolean onlyReader) {
		if (isRecycled()) {
			return true;
		}
		org.apache.coyote.Request coyote = this.own.getCoyoteRequest();
		if (coyote.getInputBuffer() instanceof Http11InputBuffer input) {
			return coyote.getReadListener() == null && (onlyReader || coyote.isFinished())
					&& TomcatReadAhead.findsEnd(input);
		}
		// That is how Tomcat notes the reset of an HTTP/2 stream
		return coyote.getAttribute(RequestDispatcher.ERROR_EXCEPTION) instanceof IOException;
	}

	@Override
	public void failAsync() {
		if (!isRecycled()) {
			this.own.getCoyoteRequest().action(ActionCode.CLOSE_NOW, new ClientAbortException("The client has left"));
		}
	}

	@Override
	public boolean isRecycled() {
		return this.own.getAttribute(HANDLE) != this.handle;
	}

	/** Tomcat would include it, and Spring warn that it cannot be written. */
	@Override
	public void omitErrorPageIfCommitted() {
		org.apache.coyote.Response coyote = this.own.getResponse().getCoyoteResponse();
		if (coyote.isCommitted()) {
			coyote.setError();
			coyote.setErrorReported();
		}
	}

	@Override
	public void abort(boolean throwing) {
		SocketWrapperBase<?> socket = TomcatConnections.socketOf(this.own.getCoyoteRequest());
		if (request().getProtocol().startsWith("HTTP/1") && !response().containsHeader(HttpHeaders.CONTENT_LENGTH)
				&& !response().containsHeader(HttpHeaders.TRANSFER_ENCODING) && socket != null
				&& socket.getSocket() instanceof NioChannel channel) {
			resetOnClose(channel.getIOChannel());
		}
		org.apache.coyote.Response coyote = this.own.getResponse().getCoyoteResponse();
		int status = coyote.getStatus();
		if (coyote.isCommitted() && request().getProtocol().startsWith("HTTP/2")) {
			TomcatStreams.cancel(this.own.getCoyoteRequest());
		}
		coyote.action(ActionCode.CLOSE_NOW, null);
		if (coyote.isCommitted()) {
			// Tomcat has made it a 500, which the client never got
			coyote.setStatus(status);
		}
	}

	@Override
	public boolean canUpgrade() {
		return true;
	}

	@Override
	public ByteStream upgrade(Pool connection) {
		TomcatByteStream stream = new TomcatByteStream();
		this.own.getCoyoteRequest()
			.action(ActionCode.UPGRADE, new UpgradeToken(stream, this.own.getContext(), null, "tunnel"));
		// Tomcat tells a handler nothing where it never began, or the server stops
		if (connection.ifAlive(() -> connection.onEnd(stream::destroy)) == null) {
			stream.destroy();
		}
		return stream;
	}

	@Override
	public void onEnd(Runnable action) {
		this.handle.onEnd = action;
	}

	/** Writes below the servlet's stream and its buffer. */
	private final class ConnectorStream extends OutputStream {

		@Override
		public void write(int b) throws IOException {
			write(new byte[] { (byte) b }, 0, 1);
		}

		@Override
		public void write(byte[] bytes, int offset, int length) throws IOException {
			connector().doWrite(ByteBuffer.wrap(bytes, offset, length));
		}

		@Override
		public void flush() throws IOException {
			org.apache.coyote.Response response = connector();
			response.action(ActionCode.CLIENT_FLUSH, null);
			if (response.isExceptionPresent()) {
				throw new ClientAbortException(response.getErrorException());
			}
		}

		@Override
		public void close() throws IOException {
			connector().action(ActionCode.CLOSE, null);
		}

		private org.apache.coyote.Response connector() throws IOException {
			if (isRecycled()) {
				throw new ClientAbortException("The container has ended the request");
			}
			return TomcatExchange.this.own.getResponse().getCoyoteResponse();
		}

	}

	/** Keeps Tomcat's own request out of the hands of whoever lists the attributes. */
	private static final class Handle {

		private final Request request;

		private volatile Runnable onEnd = () -> {
		};

		private volatile boolean inHost;

		private volatile boolean watched;

		private volatile boolean destroyed;

		Handle(Request request) {
			this.request = request;
		}

		/**
		 * After an asynchronous dispatch, the error page comes later than the request's
		 * end.
		 */
		void endIfDue() {
			if (this.destroyed && !this.inHost) {
				this.onEnd.run();
			}
		}

	}

	private static final class HandleValve extends ValveBase {

		private final Context context;

		HandleValve(Context context) {
			super(true);
			this.context = context;
		}

		@Override
		public void invoke(Request request, Response response) throws IOException, ServletException {
			if (request.getContext() != this.context) {
				getNext().invoke(request, response);
				return;
			}
			Handle handle = (Handle) request.getAttribute(HANDLE);
			if (handle == null) {
				handle = new Handle(request);
				request.setAttribute(HANDLE, handle);
			}
			handle.inHost = true;
			try {
				getNext().invoke(request, response);
			}
			finally {
				handle.inHost = false;
				watchForEnd(request, handle);
			}
		}

		/** A listener of the context would slow down every change of an attribute. */
		private static void watchForEnd(Request request, Handle handle) {
			if (request.isAsync() && !handle.watched) {
				handle.watched = true;
				request.getAsyncContextInternal().addListener(new CompletionListener(() -> {
					handle.destroyed = true;
					handle.endIfDue();
				}));
			}
			if (!request.isAsync()) {
				handle.destroyed = true;
			}
			handle.endIfDue();
		}

	}

}
