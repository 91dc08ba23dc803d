package io.apachemod.servlet.internal.container.upgrade;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;

import org.eclipse.jetty.io.AbstractConnection;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.HttpStream;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

import io.apachemod.support.internal.net.ByteStream;

/**
 * Takes over Jetty's end point, as Jetty's own WebSockets do. An upgrade by the Servlet
 * API would keep the request, and with it a graceful shutdown, waiting.
 */
public final class JettyByteStream extends ByteStream {

	private final EndPoint endPoint;

	private final Executor executor;

	private final Upgraded connection;

	/** How many calls of {@link #step} are due. One thread makes them all. */
	private final AtomicInteger due = new AtomicInteger();

	private final ByteBuffer buffer = BufferUtil.allocate(PIECE);

	/** What came behind the request's head. */
	private volatile byte @Nullable [] early;

	private volatile boolean open;

	public JettyByteStream(Request request) {
		this.endPoint = request.getConnectionMetaData().getConnection().getEndPoint();
		this.executor = request.getConnectionMetaData().getConnector().getExecutor();
		this.connection = new Upgraded(this.endPoint, this.executor);
		request.setAttribute(HttpStream.UPGRADE_CONNECTION_ATTRIBUTE, this.connection);
		Request.addCompletionListener(request, (failure) -> {
			if (failure != null) {
				ended();
			}
		});
	}

	@Override
	protected void wake() {
		if (this.open && this.due.getAndIncrement() == 0) {
			try {
				this.executor.execute(() -> {
					do {
						step();
					}
					while (this.due.decrementAndGet() > 0);
				});
			}
			catch (RejectedExecutionException ex) {
				this.endPoint.close(ex);
			}
		}
	}

	private void step() {
		if (isClosing()) {
			this.endPoint.close();
			return;
		}
		byte[] bytes = takeUnsent();
		if (bytes != null) {
			this.endPoint.write(Callback.from(this::sent, this.endPoint::close), ByteBuffer.wrap(bytes));
		}
		try {
			if (wantsBytes()) {
				fill();
			}
		}
		catch (IOException ex) {
			this.endPoint.close(ex);
		}
	}

	private void fill() throws IOException {
		byte[] first = this.early;
		if (first != null) {
			this.early = null;
			received(first);
			return;
		}
		BufferUtil.clear(this.buffer);
		int count = this.endPoint.fill(this.buffer);
		if (count > 0) {
			received(BufferUtil.toArray(this.buffer));
		}
		else if (count < 0) {
			this.endPoint.close();
		}
		else if (!this.connection.isFillInterested()) {
			this.connection.fillInterested();
		}
	}

	private final class Upgraded extends AbstractConnection implements Connection.UpgradeTo {

		Upgraded(EndPoint endPoint, Executor executor) {
			super(endPoint, executor);
		}

		@Override
		public void onUpgradeTo(ByteBuffer unread) {
			JettyByteStream.this.early = BufferUtil.toArray(unread);
		}

		@Override
		public void onOpen() {
			super.onOpen();
			// Whoever uses the stream keeps the time
			getEndPoint().setIdleTimeout(0);
			JettyByteStream.this.open = true;
			wake();
		}

		@Override
		public void onFillable() {
			wake();
		}

		@Override
		public void onClose(Throwable cause) {
			super.onClose(cause);
			ended();
		}

	}

}
