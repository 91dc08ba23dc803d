package io.apachemod.webflux.internal.netty;

import java.nio.channels.ClosedChannelException;
import java.util.function.UnaryOperator;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.request.ConnectionFilter;

/** Puts a connection filter into Netty's pipeline. */
@SuppressWarnings("FutureReturnValueIgnored")
final class ConnectionFilterHandler extends ChannelDuplexHandler {

	private static final Log logger = LogFactory.getLog(ConnectionFilterHandler.class);

	private final ConnectionFilter filter;

	ConnectionFilterHandler(ConnectionFilter filter) {
		this.filter = filter;
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) {
		ByteBuf bytes = run(context, (ByteBuf) message, this.filter::received);
		if (bytes != null) {
			context.fireChannelRead(bytes);
		}
	}

	@Override
	public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
		ByteBuf bytes = run(context, (ByteBuf) message, this.filter::sending);
		if (bytes != null) {
			context.write(bytes, promise);
		}
		else {
			promise.tryFailure(new ClosedChannelException());
		}
	}

	private static @Nullable ByteBuf run(ChannelHandlerContext context, ByteBuf bytes, UnaryOperator<Brigade> step) {
		try {
			return bytes.isReadable()
					? Unpooled.wrappedBuffer(step.apply(Brigade.of(Bucket.of(ByteBufUtil.getBytes(bytes)))).flatten())
					: Unpooled.EMPTY_BUFFER;
		}
		catch (RuntimeException ex) {
			logger.error("A ConnectionFilter failed", ex);
			context.close();
			return null;
		}
		finally {
			bytes.release();
		}
	}

}
