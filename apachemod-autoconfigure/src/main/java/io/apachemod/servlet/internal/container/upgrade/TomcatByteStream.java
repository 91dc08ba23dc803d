package io.apachemod.servlet.internal.container.upgrade;

import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;

import jakarta.servlet.http.WebConnection;
import org.apache.coyote.http11.upgrade.InternalHttpUpgradeHandler;
import org.apache.tomcat.util.net.AbstractEndpoint.Handler.SocketState;
import org.apache.tomcat.util.net.SSLSupport;
import org.apache.tomcat.util.net.SocketEvent;
import org.apache.tomcat.util.net.SocketWrapperBase;
import org.jspecify.annotations.Nullable;

import io.apachemod.support.internal.net.ByteStream;

/**
 * Reads and writes Tomcat's socket in Tomcat's own dispatches, which never overlap. A
 * handler of the Servlet API could not pause: Tomcat calls it again and again while bytes
 * are unread.
 */
public final class TomcatByteStream extends ByteStream implements InternalHttpUpgradeHandler {

	private final byte[] buffer = new byte[PIECE];

	private volatile @Nullable SocketWrapperBase<?> socket;

	private boolean writing;

	@Override
	public void setSocketWrapper(SocketWrapperBase<?> socket) {
		this.socket = socket;
	}

	@Override
	public void init(WebConnection connection) {
		wake();
	}

	@Override
	protected void wake() {
		SocketWrapperBase<?> socket = this.socket;
		if (socket != null) {
			socket.processSocket(SocketEvent.OPEN_WRITE, true);
		}
	}

	@Override
	public SocketState upgradeDispatch(SocketEvent event) {
		SocketWrapperBase<?> socket = Objects.requireNonNull(this.socket);
		try {
			if (!isClosing() && (event == SocketEvent.OPEN_READ || event == SocketEvent.OPEN_WRITE)) {
				writeTo(socket);
				// Any other state would have Tomcat watch for bytes that nobody wants yet
				return readFrom(socket) ? SocketState.SUSPENDED : SocketState.CLOSED;
			}
		}
		catch (IOException ex) {
			// The client has left
		}
		return SocketState.CLOSED;
	}

	private void writeTo(SocketWrapperBase<?> socket) throws IOException {
		byte[] bytes = takeUnsent();
		if (bytes != null) {
			this.writing = true;
			socket.write(false, bytes, 0, bytes.length);
		}
		if (this.writing && socket.flush(false)) {
			socket.registerWriteInterest();
		}
		else if (this.writing) {
			this.writing = false;
			sent();
		}
	}

	/** Tells whether the connection is still open. */
	private boolean readFrom(SocketWrapperBase<?> socket) throws IOException {
		if (!wantsBytes()) {
			return true;
		}
		int count = socket.read(false, this.buffer, 0, PIECE);
		if (count > 0) {
			received(Arrays.copyOf(this.buffer, count));
		}
		else if (count == 0) {
			socket.registerReadInterest();
		}
		return count >= 0;
	}

	@Override
	public void destroy() {
		ended();
	}

	@Override
	public void timeoutAsync(long now) {
		// Whoever uses the stream keeps the time
	}

	@Override
	public void setSslSupport(SSLSupport tls) {
		// The socket has decrypted the bytes already
	}

	@Override
	public void pause() {
		// As Tomcat's own WebSockets, it lasts until the server stops
	}

}
