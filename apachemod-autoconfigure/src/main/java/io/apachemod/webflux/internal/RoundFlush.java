package io.apachemod.webflux.internal;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannelConfig;
import io.netty.util.Attribute;
import io.netty.util.AttributeKey;
import org.jspecify.annotations.Nullable;
import reactor.netty.NettyPipeline;

/**
 * Keeps a finished HTTP/1 response from its socket until the event loop has served the
 * other connections of its round. The kernel's code and ours then each run many times in
 * a row, and no longer push one another out of the processor's caches. With one request
 * in the round, it leaves as soon as its handler has returned.
 */
@SuppressWarnings("FutureReturnValueIgnored")
final class RoundFlush extends ChannelDuplexHandler {

	/** After this long, what waits leaves with the next response. */
	private static final long LONGEST_WAIT = TimeUnit.MILLISECONDS.toNanos(1);

	private static final AttributeKey<RoundFlush> KEY = AttributeKey.valueOf(RoundFlush.class, "handler");

	private static final ThreadLocal<Round> rounds = ThreadLocal.withInitial(Round::new);

	private final Round round = rounds.get();

	private final EndOfRequest endOfRequest;

	private boolean holdsNextFlush;

	/** Set while we have told the channel to outlive its input. */
	private @Nullable DuplexChannelConfig keptOpen;

	/** Set while a flush waits. */
	private @Nullable ChannelHandlerContext waiting;

	private RoundFlush(EndOfRequest endOfRequest) {
		this.endOfRequest = endOfRequest;
	}

	/** Starts a write, and has its first flush wait. */
	static <T> T holding(Channel channel, Supplier<T> write) {
		RoundFlush handler = channel.eventLoop().inEventLoop() ? on(channel) : null;
		if (handler == null) {
			return write.get();
		}
		handler.holdsNextFlush = !handler.round.endIfOverdue();
		try {
			return write.get();
		}
		finally {
			handler.holdsNextFlush = false;
		}
	}

	private static @Nullable RoundFlush on(Channel channel) {
		Attribute<RoundFlush> handler = channel.attr(KEY);
		EndOfRequest endOfRequest = (handler.get() == null && channel.isActive()) ? EndOfRequest.on(channel) : null;
		if (endOfRequest != null) {
			handler.set(new RoundFlush(endOfRequest));
			channel.pipeline().addBefore(NettyPipeline.HttpTrafficHandler, null, handler.get());
		}
		return handler.get();
	}

	@Override
	public void flush(ChannelHandlerContext context) {
		if (this.holdsNextFlush && this.waiting == null) {
			this.holdsNextFlush = false;
			this.waiting = context;
			this.endOfRequest.hold();
			// Netty would close, past the pipeline, as soon as the client has sent its
			// last
			if (context.channel().config() instanceof DuplexChannelConfig config && !config.isAllowHalfClosure()) {
				this.keptOpen = config.setAllowHalfClosure(true);
			}
			this.round.add(this, context.executor());
		}
		else if (!release()) {
			context.flush();
		}
	}

	@Override
	public void close(ChannelHandlerContext context, ChannelPromise promise) {
		release();
		context.close(promise);
	}

	@Override
	public void userEventTriggered(ChannelHandlerContext context, Object event) {
		if (event instanceof ChannelInputShutdownEvent && this.keptOpen != null) {
			context.channel().close();
		}
		else {
			context.fireUserEventTriggered(event);
		}
	}

	/** Tells whether a flush was waiting. */
	private boolean release() {
		ChannelHandlerContext context = this.waiting;
		if (context == null) {
			return false;
		}
		this.waiting = null;
		if (this.keptOpen != null) {
			this.keptOpen.setAllowHalfClosure(false);
			this.keptOpen = null;
		}
		context.flush();
		this.endOfRequest.letGo();
		return true;
	}

	/** The connections of one event loop that have a flush waiting. */
	private static final class Round implements Runnable {

		private final Queue<RoundFlush> members = new ArrayDeque<>();

		private long begun;

		void add(RoundFlush member, Executor loop) {
			this.members.add(member);
			if (this.members.size() == 1) {
				this.begun = System.nanoTime();
				loop.execute(this);
			}
		}

		boolean endIfOverdue() {
			boolean overdue = !this.members.isEmpty() && System.nanoTime() - this.begun > LONGEST_WAIT;
			if (overdue) {
				run();
			}
			return overdue;
		}

		@Override
		public void run() {
			for (RoundFlush member = this.members.poll(); member != null; member = this.members.poll()) {
				member.release();
			}
		}

	}

}
