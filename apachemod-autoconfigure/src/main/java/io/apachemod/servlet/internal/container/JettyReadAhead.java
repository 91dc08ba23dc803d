package io.apachemod.servlet.internal.container;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;

import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.SocketChannelEndPoint;
import org.eclipse.jetty.server.HttpStream;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;

/**
 * Looks for the end of an HTTP/1 connection. It keeps the body that comes before it for
 * whoever reads next, and takes no byte of the next request.
 */
final class JettyReadAhead extends HttpStream.Wrapper {

	private final ByteArrayOutputStream body = new ByteArrayOutputStream(0);

	/** It may have trailers, or a failure. */
	private Content.@Nullable Chunk end;

	JettyReadAhead(HttpStream stream) {
		super(stream);
	}

	/** Takes what has arrived of the body. */
	void fill() {
		while (this.end == null && this.body.size() < NativeExchange.MOST_READ_AHEAD) {
			Content.Chunk chunk = super.read();
			if (chunk == null) {
				return;
			}
			if (chunk.hasRemaining()) {
				this.body.writeBytes(BufferUtil.toArray(chunk.getByteBuffer()));
				chunk.release();
			}
			else if (chunk.isLast() || Content.Chunk.isFailure(chunk)) {
				this.end = chunk;
			}
		}
	}

	@Override
	public Content.@Nullable Chunk read() {
		if (this.body.size() > 0) {
			ByteBuffer bytes = ByteBuffer.wrap(this.body.toByteArray());
			this.body.reset();
			return Content.Chunk.from(bytes, false);
		}
		Content.Chunk end = this.end;
		this.end = null;
		return (end != null) ? end : super.read();
	}

	/** Tells whether the end is all that is left to read. */
	static boolean isAtEnd(EndPoint endPoint) {
		if (endPoint instanceof SocketChannelEndPoint plain) {
			return plain.isInputShutdown() || isAtEnd(plain.getChannel());
		}
		try {
			// TLS keeps what it has decrypted and has no room for
			return endPoint.fill(BufferUtil.allocate(0)) < 0;
		}
		catch (IOException broken) {
			return true;
		}
	}

	private static boolean isAtEnd(SocketChannel channel) {
		try (Selector selector = Selector.open()) {
			channel.register(selector, SelectionKey.OP_READ);
			return channel.getLocalAddress() instanceof InetSocketAddress && selector.selectNow() > 0
					&& channel.socket().getInputStream().available() == 0;
		}
		catch (IOException ex) {
			// A lack of descriptors says nothing of the client
			return !channel.isOpen();
		}
	}

}
