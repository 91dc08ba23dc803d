package io.apachemod.webflux.internal.netty;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;

/**
 * Waits until a client has taken most of what was written. Reactor Netty does not: it
 * keeps 128 buffers on their way, however slow the client is.
 */
final class WritabilityWait extends ChannelInboundHandlerAdapter {

	private final MonoSink<Void> waiting;

	private WritabilityWait(MonoSink<Void> waiting) {
		this.waiting = waiting;
	}

	/** It never completes once the channel has closed. */
	static Mono<Void> on(Channel channel) {
		// In a later task, when the buffers that Reactor Netty has queued are written
		return Mono.create((sink) -> channel.eventLoop().execute(() -> {
			if (channel.isWritable()) {
				sink.success();
			}
			else if (channel.isActive()) {
				channel.pipeline().addFirst(new WritabilityWait(sink));
				channel.flush();
			}
		}));
	}

	@Override
	public void channelWritabilityChanged(ChannelHandlerContext context) {
		context.fireChannelWritabilityChanged();
		if (context.channel().isWritable() && !context.isRemoved()) {
			context.pipeline().remove(this);
			// Not from within the flush that made room
			context.executor().execute(this.waiting::success);
		}
	}

}
