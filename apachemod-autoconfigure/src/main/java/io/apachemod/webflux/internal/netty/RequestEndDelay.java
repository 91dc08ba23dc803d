package io.apachemod.webflux.internal.netty;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.Attribute;
import io.netty.util.AttributeKey;
import org.jspecify.annotations.Nullable;
import reactor.netty.NettyPipeline;

/**
 * Keeps the end of an HTTP/1 request with no body from Reactor Netty for a moment. If a
 * request ends before its response, Reactor Netty turns reading on, and off again for the
 * next one, at the price of two system calls. All of this runs on the event loop.
 */
final class RequestEndDelay extends ChannelInboundHandlerAdapter {

	private static final AttributeKey<RequestEndDelay> KEY = AttributeKey.valueOf(RequestEndDelay.class, "handler");

	private int holds;

	/** Set while the end is kept. */
	private @Nullable ChannelHandlerContext kept;

	/** Returns {@code null} where the channel is no HTTP/1 connection. */
	static @Nullable RequestEndDelay on(Channel channel) {
		Attribute<RequestEndDelay> handler = channel.attr(KEY);
		if (handler.get() == null && channel.pipeline().get(NettyPipeline.HttpTrafficHandler) != null) {
			handler.set(new RequestEndDelay());
			channel.pipeline().addBefore(NettyPipeline.HttpTrafficHandler, null, handler.get());
		}
		return handler.get();
	}

	/** What ends the hold must not wait for the request's body. */
	void hold() {
		this.holds++;
	}

	void letGo() {
		if (--this.holds == 0) {
			passOn();
		}
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) {
		passOn();
		if (this.holds > 0 && message == LastHttpContent.EMPTY_LAST_CONTENT) {
			this.kept = context;
			context.read();
		}
		else {
			context.fireChannelRead(message);
		}
	}

	private void passOn() {
		ChannelHandlerContext context = this.kept;
		if (context != null) {
			this.kept = null;
			context.fireChannelRead(LastHttpContent.EMPTY_LAST_CONTENT);
		}
	}

}
