package io.apachemod.mod.proxy;

import java.io.IOException;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;
import reactor.netty.Connection;
import reactor.netty.NettyPipeline;

/**
 * Stands between Netty's decoder and Reactor's client on an upstream connection. It drops
 * interim responses, which the client would take for final ones, closes a connection that
 * is out of step, and marks each pause in a body of unknown length with an empty piece.
 */
@SuppressWarnings("FutureReturnValueIgnored")
final class UpstreamChannelHandler extends ChannelDuplexHandler {

	/** What the decoder is working through. */
	private @Nullable ByteBuf decoding;

	private boolean asked;

	private boolean broken;

	private boolean interim;

	private boolean streaming;

	private boolean unflushed;

	private volatile boolean betweenResponses;

	private volatile long lastEnd = IdleTimeout.now();

	private UpstreamChannelHandler() {
	}

	static void addTo(ChannelPipeline pipeline) {
		UpstreamChannelHandler watcher = new UpstreamChannelHandler();
		pipeline.addBefore(NettyPipeline.HttpCodec, "apachemod.bytes", watcher.new BeforeDecoder());
		pipeline.addAfter(NettyPipeline.HttpCodec, "apachemod.responses", watcher);
	}

	static @Nullable UpstreamChannelHandler of(Connection connection) {
		return connection.channel().pipeline().get(UpstreamChannelHandler.class);
	}

	/**
	 * Tells whether a connection in the pool can take another request.
	 * @param oldest the time by which it must still have been in use
	 */
	static boolean isFit(Connection connection, long oldest) {
		UpstreamChannelHandler watcher = of(connection);
		return connection.channel().isActive() && connection.isPersistent() && watcher != null
				&& watcher.lastEnd > oldest;
	}

	/** Tells whether a whole response has come, and not a byte since. */
	boolean isBetweenResponses() {
		return this.betweenResponses;
	}

	@Override
	public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
		this.asked |= message instanceof HttpRequest;
		context.write(message, promise);
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) {
		if (this.broken || !this.asked) {
			ReferenceCountUtil.release(message);
			context.close();
			return;
		}
		this.broken = !(message instanceof HttpObject decoded) || decoded.decoderResult().isFailure();
		if (message instanceof HttpResponse response) {
			int status = response.status().code();
			this.broken |= status < 100 || status == 101 || status > 999;
			this.interim = status < 200;
			this.streaming = !this.interim && !HttpUtil.isContentLengthSet(response);
		}
		this.unflushed = this.streaming && !this.broken && !(message instanceof LastHttpContent);
		if (this.broken) {
			ReferenceCountUtil.release(message);
			context.fireExceptionCaught(new IOException("The response is malformed"));
			context.close();
		}
		else if (this.interim) {
			ReferenceCountUtil.release(message);
			context.read();
		}
		else {
			if (message instanceof LastHttpContent) {
				end(context);
			}
			context.fireChannelRead(message);
		}
	}

	/** Bytes after a response would become the start of another client's. */
	private void end(ChannelHandlerContext context) {
		this.asked = false;
		this.betweenResponses = true;
		this.lastEnd = IdleTimeout.now();
		if (this.decoding != null && this.decoding.refCnt() > 0 && this.decoding.isReadable()) {
			this.broken = true;
			Connection.from(context.channel()).markPersistent(false);
		}
	}

	@Override
	public void channelReadComplete(ChannelHandlerContext context) {
		if (this.unflushed) {
			this.unflushed = false;
			context.fireChannelRead(new DefaultHttpContent(Unpooled.EMPTY_BUFFER));
		}
		context.fireChannelReadComplete();
	}

	/** The decoder keeps bytes that make no line to itself. */
	private final class BeforeDecoder extends ChannelInboundHandlerAdapter {

		@Override
		public void channelRead(ChannelHandlerContext context, Object message) {
			if (!UpstreamChannelHandler.this.asked || !(message instanceof ByteBuf bytes)) {
				ReferenceCountUtil.release(message);
				context.close();
				return;
			}
			UpstreamChannelHandler.this.betweenResponses = false;
			UpstreamChannelHandler.this.decoding = bytes;
			try {
				context.fireChannelRead(bytes);
			}
			finally {
				UpstreamChannelHandler.this.decoding = null;
			}
		}

	}

}
