package io.apachemod.support.internal.net;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.RejectedExecutionException;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of a Netty channel, a client's or an upstream's. What stands behind its
 * handler in the pipeline hears only of the channel's end.
 */
@SuppressWarnings("FutureReturnValueIgnored")
public final class ChannelStream extends ByteStream {

	private final Channel channel;

	private final boolean outlastsOwner;

	private final ChannelHandlerContext context;

	/** What one read of the socket has brought, at most. */
	private final Queue<byte[]> arrived = new ArrayDeque<>();

	private boolean inactive;

	private ChannelStream(ChannelHandlerContext codec, @Nullable Object last) {
		this.channel = codec.channel();
		this.outlastsOwner = last == null;
		this.inactive = !this.channel.isActive();
		this.channel.config().setAutoRead(false);
		ChannelHandler handler = new Handler();
		this.context = codec.pipeline().addAfter(codec.name(), null, handler).context(handler);
		if (last != null) {
			this.context.writeAndFlush(last);
		}
		// It hands on the bytes that came behind the head
		codec.pipeline().remove(codec.handler());
	}

	/**
	 * Takes the place of a server's codec, once that has encoded the 101. This must run
	 * on the channel's event loop.
	 */
	public static ByteStream ofServer(ChannelHandlerContext codec, HttpResponse switching) {
		return new ChannelStream(codec, switching);
	}

	/**
	 * Takes the place of a client's codec, on the channel's event loop. The channel stays
	 * open when Reactor Netty's client is done with it.
	 */
	public static ByteStream ofClient(ChannelHandlerContext codec) {
		return new ChannelStream(codec, null);
	}

	@Override
	protected void wake() {
		try {
			this.channel.eventLoop().execute(this::step);
		}
		catch (RejectedExecutionException shutDown) {
			ended();
		}
	}

	private void step() {
		if (isClosing()) {
			this.arrived.clear();
			this.context.close();
		}
		byte[] bytes = takeUnsent();
		if (bytes != null) {
			// A write that fails closes the channel, whose end then fails it
			this.context.writeAndFlush(Unpooled.wrappedBuffer(bytes)).addListener((write) -> {
				if (write.isSuccess()) {
					sent();
				}
				else {
					this.context.close();
				}
			});
		}
		if (wantsBytes() && !this.arrived.isEmpty()) {
			received(this.arrived.remove());
		}
		else if (this.inactive && this.arrived.isEmpty()) {
			ended();
		}
		else if (wantsBytes()) {
			this.context.read();
		}
	}

	private final class Handler extends ChannelDuplexHandler {

		@Override
		public void channelRead(ChannelHandlerContext context, Object message) {
			// Reactor Netty turns it on to drain what it takes for a body
			context.channel().config().setAutoRead(false);
			if (message instanceof ByteBuf bytes && bytes.isReadable()) {
				ChannelStream.this.arrived.add(ByteBufUtil.getBytes(bytes));
			}
			ReferenceCountUtil.release(message);
		}

		@Override
		public void channelReadComplete(ChannelHandlerContext context) {
			wake();
		}

		@Override
		public void channelInactive(ChannelHandlerContext context) {
			ChannelStream.this.inactive = true;
			step();
			context.fireChannelInactive();
		}

		@Override
		public void exceptionCaught(ChannelHandlerContext context, Throwable ex) {
			context.close();
		}

		@Override
		public void read(ChannelHandlerContext context) {
			// Only the stream's reader asks for bytes
		}

		@Override
		public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
			ReferenceCountUtil.release(message);
			promise.trySuccess();
		}

		@Override
		public void close(ChannelHandlerContext context, ChannelPromise promise) {
			if (ChannelStream.this.outlastsOwner) {
				promise.trySuccess();
			}
			else {
				context.close(promise);
			}
		}

	}

}
