package io.apachemod.servlet.internal.container;

import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.Stream;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.ServletRequestWrapper;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.eclipse.jetty.ee11.servlet.ErrorHandler;
import org.eclipse.jetty.ee11.servlet.HttpInput;
import org.eclipse.jetty.ee11.servlet.ServletChannelState;
import org.eclipse.jetty.ee11.servlet.ServletContextRequest;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http.MetaData;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.EofException;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.eclipse.jetty.server.ForwardedRequestCustomizer;
import org.eclipse.jetty.server.HttpStream;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.ReflectionUtils;

import io.apachemod.engine.internal.transport.ConnectionState;
import io.apachemod.pool.Pool;
import io.apachemod.servlet.internal.container.arrival.Arrival;
import io.apachemod.servlet.internal.container.upgrade.JettyByteStream;
import io.apachemod.support.internal.net.ByteStream;

/** A request and its response as Jetty has them. */
final class JettyExchange extends NativeExchange {

	/** A chain of causes may be a ring. */
	private static final int MOST_CAUSES = 20;

	private static final String CONNECTION = OpenConnection.class.getName();

	/** Says that a request has its listener for failures, which has no public way. */
	private static final @Nullable Field LISTENING = ReflectionUtils.findField(ServletChannelState.class,
			"_failureListener", boolean.class);

	private final ServletContextRequest own;

	/** Whether the connection is shared, and so is read by Jetty all the time. */
	private final boolean multiplexed;

	private volatile boolean reset;

	private @Nullable JettyReadAhead readAhead;

	JettyExchange(HttpServletRequest request, HttpServletResponse response) {
		super(request, response);
		this.own = ServletContextRequest.getServletContextRequest(request);
		this.multiplexed = this.own.getConnectionMetaData().getHttpVersion().getVersion() >= HttpVersion.HTTP_2
			.getVersion();
		if (this.multiplexed) {
			this.own.addFailureListener((failure) -> this.reset = true);
		}
	}

	@Override
	public ConnectionState connection() {
		ConnectionMetaData shared = this.own.getConnectionMetaData();
		Connection connection = shared.getConnection();
		// The streams of HTTP/2 come at the same time
		synchronized (connection) {
			if (shared.getAttribute(CONNECTION) instanceof OpenConnection known) {
				return known.state();
			}
			EndPoint.SslSessionData tls = connection.getEndPoint().getSslSessionData();
			OpenConnection open = new OpenConnection((tls != null) ? tls.sslSession() : null);
			shared.setAttribute(CONNECTION, open);
			connection.addEventListener(new Connection.Listener() {

				@Override
				public void onClosed(Connection closed) {
					open.close();
				}

			});
			if (!connection.getEndPoint().isOpen()) {
				open.close();
			}
			return open.state();
		}
	}

	/** Jetty applies forwarded headers by wrapping the request, and leaves them in it. */
	@Override
	public @Nullable Arrival arrival() {
		ConnectionMetaData connection = this.own.getConnectionMetaData();
		if (connection.getHttpConfiguration().getCustomizer(ForwardedRequestCustomizer.class) == null) {
			return null;
		}
		Request came = Request.unWrap(this.own);
		return new Arrival(Request.getRemoteAddr(came), Request.getRemotePort(came), Request.getServerName(came),
				Request.getServerPort(came), HttpHeaders.EMPTY);
	}

	@Override
	public void retarget(ServletTarget target) {
		request().setAttribute(ServletContextRequest.MULTIPART_CONFIG_ELEMENT, target.multipart());
	}

	@Override
	public Form form(HttpServletRequest request, InputStream body, Pool pool) {
		return new JettyForm(this.own, request, body, pool);
	}

	@Override
	HttpServletRequest withoutRequestedSession(HttpServletRequest dispatched) {
		return new JettySessionlessRequest(dispatched, this.own);
	}

	@Override
	public boolean commitsEagerly() {
		return true;
	}

	@Override
	public boolean takesHeadersAfterError() {
		return true;
	}

	@Override
	public boolean isOutputReset() {
		return !this.own.getServletContextResponse().isWritingOrStreaming();
	}

	/**
	 * Under any wrapper, even one of ours, Jetty would add the query's parameters again.
	 */
	@Override
	public void dispatchAgain(AsyncContext async) {
		boolean onlyOurs = Stream
			.iterate(async.getRequest(), ServletRequestWrapper.class::isInstance,
					(wrapper) -> ((ServletRequestWrapper) wrapper).getRequest())
			.allMatch((wrapper) -> wrapper.getClass().getName().startsWith("io.apachemod."));
		if (onlyOurs && async.getRequest() instanceof HttpServletRequest request && request.getQueryString() != null) {
			async.dispatch(request.getRequestURI().substring(request.getContextPath().length()));
		}
		else {
			async.dispatch();
		}
	}

	@Override
	public String redirectLocation(String location, HttpServletRequest from) {
		return resolve(location, from,
				!this.own.getConnectionMetaData().getHttpConfiguration().isRelativeRedirectAllowed());
	}

	@Override
	public int statusOf(Throwable ex) {
		return Stream.iterate(ex, Objects::nonNull, Throwable::getCause)
			.limit(MOST_CAUSES)
			.filter(HttpException.class::isInstance)
			.map((refusal) -> ((HttpException) refusal).getCode())
			.findFirst()
			.orElse(super.statusOf(ex));
	}

	@Override
	public boolean hasErrorPage(int status, @Nullable Throwable ex) {
		return this.own.getServletContextHandler().getErrorHandler() instanceof ErrorHandler.ErrorPageMapper pages
				&& pages.getErrorPage(status, ex) != null;
	}

	@Override
	public boolean hasClientLeft(boolean onlyReader) {
		EndPoint endPoint = this.own.getConnectionMetaData().getConnection().getEndPoint();
		if (this.reset || !endPoint.isOpen()) {
			return true;
		}
		if (this.multiplexed) {
			return false;
		}
		if (hasUnreadBody()) {
			if (!onlyReader) {
				return false;
			}
			if (this.readAhead == null) {
				this.own.addHttpStreamWrapper((stream) -> this.readAhead = new JettyReadAhead(stream));
			}
			Objects.requireNonNull(this.readAhead).fill();
		}
		return JettyReadAhead.isAtEnd(endPoint);
	}

	private boolean hasUnreadBody() {
		long length = this.own.getLength();
		HttpInput input = this.own.getHttpInput();
		return this.own.getHeaders().contains(HttpHeader.TRANSFER_ENCODING) ? !input.isFinished()
				: input.getContentReceived() < length;
	}

	/** Jetty's own listener would abort a response that has begun, so ours stands in. */
	@Override
	public boolean withholdClientLoss(Predicate<IOException> outlasts) {
		Field listening = LISTENING;
		if (listening == null) {
			return false;
		}
		ServletChannelState state = this.own.getServletChannel().getServletRequestState();
		ReflectionUtils.makeAccessible(listening);
		if (Boolean.FALSE.equals(ReflectionUtils.getField(listening, state))) {
			ReflectionUtils.setField(listening, state, true);
			this.own.addFailureListener((failure) -> {
				if (!(failure instanceof IOException loss && outlasts.test(loss))) {
					state.asyncError(failure);
				}
			});
		}
		return true;
	}

	@Override
	public void failAsync() {
		this.own.getServletChannel().getServletRequestState().asyncError(new EofException("The client has left"));
	}

	/**
	 * The exception does it, if it can. Otherwise a dispatch fails its next send, as an
	 * aborted request looks asynchronous, so that Spring would never end its observation.
	 */
	@Override
	public void abort(boolean throwing) {
		ConnectionMetaData connection = this.own.getConnectionMetaData();
		HttpVersion version = connection.getHttpVersion();
		// Jetty sends chunks only on a connection that it means to keep
		if (!response().containsHeader(HttpHeader.CONTENT_LENGTH.asString()) && (version == HttpVersion.HTTP_1_0
				|| (version == HttpVersion.HTTP_1_1 && !connection.isPersistent()))) {
			EndPoint endPoint = connection.getConnection().getEndPoint();
			resetOnClose(((endPoint instanceof EndPoint.Wrapper tls) ? tls.unwrap() : endPoint).getTransport());
		}
		Exception reason = new Request.Handler.AbortException("The response was broken off");
		if (request().isAsyncStarted()) {
			this.own.getServletChannel().abort(reason);
		}
		else if (!throwing || !response().isCommitted()) {
			// Jetty aborts by itself when it fails to end the response
			this.own.addHttpStreamWrapper((stream) -> new HttpStream.Wrapper(stream) {

				@Override
				public void send(MetaData.Request request, MetaData.Response response, boolean last, ByteBuffer content,
						Callback callback) {
					callback.failed(reason);
				}

			});
		}
	}

	@Override
	public boolean canUpgrade() {
		return true;
	}

	@Override
	public ByteStream upgrade(Pool connection) {
		return new JettyByteStream(this.own);
	}

	@Override
	public void onEnd(Runnable action) {
		Request.addCompletionListener(this.own, (failure) -> action.run());
	}

}
