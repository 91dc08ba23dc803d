package io.apachemod.webflux.internal.netty;

import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http2.Http2StreamChannel;
import org.jspecify.annotations.Nullable;
import reactor.netty.Connection;
import reactor.netty.NettyPipeline;
import reactor.netty.http.server.HttpServerRequest;

import org.springframework.http.HttpHeaders;

import io.apachemod.support.internal.limits.ClientWait;
import io.apachemod.support.internal.limits.ServerLimits;

/** Fails the body of an HTTP/2 request whose client has been silent for too long. */
final class StreamTimeout extends ChannelInboundHandlerAdapter {

	private final ServerLimits limits;

	private final ClientWait silence;

	private @Nullable ScheduledFuture<?> looks;

	private StreamTimeout(ServerLimits limits) {
		this.limits = limits;
		this.silence = limits.forProgress(ClientWait.now());
	}

	/** Is told of each request before its body is passed on. */
	static void addTo(Connection connection, ServerLimits limits) {
		if (limits.timeout() != null && connection.channel() instanceof Http2StreamChannel
				&& connection instanceof HttpServerRequest request
				&& (request.requestHeaders().contains(HttpHeaders.TRANSFER_ENCODING)
						|| !request.requestHeaders().get(HttpHeaders.CONTENT_LENGTH, "0").equals("0"))
				&& !request.method().name().equals("CONNECT")) {
			connection.channel().pipeline().addBefore(NettyPipeline.ReactiveBridge, null, new StreamTimeout(limits));
		}
	}

	@Override
	public void handlerAdded(ChannelHandlerContext context) {
		this.looks = context.executor()
			.scheduleWithFixedDelay(() -> look(context), 0, this.limits.period(), TimeUnit.MILLISECONDS);
	}

	@Override
	public void handlerRemoved(ChannelHandlerContext context) {
		if (this.looks != null) {
			this.looks.cancel(false);
		}
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) {
		this.silence.excuse(ClientWait.now());
		if (message instanceof LastHttpContent) {
			handlerRemoved(context);
		}
		context.fireChannelRead(message);
	}

	private void look(ChannelHandlerContext context) {
		long now = ClientWait.now();
		// Reactor Netty turns this on while the body's reader has room for more
		if (!context.channel().config().isAutoRead()) {
			this.silence.excuse(now);
		}
		else if (this.silence.millisLeft(now) <= 0) {
			handlerRemoved(context);
			context.fireExceptionCaught(ClientTimeouts.overdueBody());
		}
	}

}
