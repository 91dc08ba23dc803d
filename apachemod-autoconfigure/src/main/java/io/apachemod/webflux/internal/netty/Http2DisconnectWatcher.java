package io.apachemod.webflux.internal.netty;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http2.Http2ResetFrame;

/**
 * Closes an HTTP/2 stream whose client has left. Netty does so only once the request body
 * has been read, which a hook that waits may never do.
 */
@SuppressWarnings("FutureReturnValueIgnored")
final class Http2DisconnectWatcher extends ChannelInboundHandlerAdapter {

	private Http2DisconnectWatcher() {
	}

	static void watch(Channel stream) {
		ChannelFuture disconnect = stream.parent().closeFuture();
		ChannelFutureListener close = (done) -> stream.close();
		stream.pipeline().addFirst(new Http2DisconnectWatcher());
		disconnect.addListener(close);
		stream.closeFuture().addListener((done) -> disconnect.removeListener(close));
	}

	@Override
	public void userEventTriggered(ChannelHandlerContext context, Object event) {
		boolean reset = event instanceof Http2ResetFrame;
		context.fireUserEventTriggered(event);
		if (reset) {
			// Later, when Netty knows the stream as closed and sends no reset of its own
			context.executor().execute(context.channel()::close);
		}
	}

}
