package io.apachemod.webflux.internal.netty;

import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpStatusClass;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http2.Http2FrameCodec;
import org.jspecify.annotations.Nullable;
import reactor.netty.NettyPipeline;

import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.support.internal.limits.ClientWait;
import io.apachemod.support.internal.limits.ClientWatch;
import io.apachemod.support.internal.limits.ServerLimits;

/**
 * Ends a connection whose client is overdue. It counts the bytes before the codec, and
 * follows the messages after it.
 */
@SuppressWarnings("FutureReturnValueIgnored")
final class ClientTimeouts extends ChannelDuplexHandler {

	private final Supplier<ServerLimits> limits;

	private final ClientWatch watch = new ClientWatch();

	private final Messages messages = new Messages();

	private @Nullable ScheduledFuture<?> looks;

	private @Nullable ClientWait writing;

	private long writeProgress;

	private long bytes;

	private long requests;

	private long responses;

	private boolean inHead;

	private boolean inBody;

	/** A client that expects to be asked for its body has not been yet. */
	private boolean unasked;

	private boolean reading;

	private boolean closing;

	private ClientTimeouts(Supplier<ServerLimits> limits) {
		this.limits = limits;
	}

	static void addTo(Channel channel, Supplier<ServerLimits> limits) {
		channel.pipeline()
			.names()
			.stream()
			.filter(ConnectionStage.CODECS::contains)
			.findFirst()
			.ifPresent((codec) -> channel.pipeline().addBefore(codec, null, new ClientTimeouts(limits)));
	}

	@Override
	public void handlerAdded(ChannelHandlerContext context) {
		long period = this.limits.get().period();
		this.looks = context.executor().scheduleWithFixedDelay(() -> look(context), 0, period, TimeUnit.MILLISECONDS);
	}

	@Override
	public void handlerRemoved(ChannelHandlerContext context) {
		if (this.looks != null) {
			this.looks.cancel(false);
		}
	}

	@Override
	public void read(ChannelHandlerContext context) {
		this.reading = true;
		context.read();
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) {
		ChannelPipeline pipeline = context.pipeline();
		// Under TLS, the codec is only chosen with the handshake
		if (this.bytes == 0 && pipeline.context(this.messages) == null
				&& pipeline.get(NettyPipeline.HttpTrafficHandler) != null) {
			pipeline.addBefore(NettyPipeline.HttpTrafficHandler, null, this.messages);
		}
		this.bytes += (message instanceof ByteBuf buffer) ? buffer.readableBytes() : 0;
		this.inHead |= !this.inBody && this.requests == this.responses;
		this.reading = false;
		this.unasked = false;
		context.fireChannelRead(message);
	}

	private void look(ChannelHandlerContext context) {
		long now = ClientWait.now();
		if (takesNothing(context.channel(), now)) {
			// Past the codec, which would wait to say goodbye
			context.close();
			return;
		}
		Http2FrameCodec http2 = context.pipeline().get(Http2FrameCodec.class);
		if (http2 != null) {
			if (this.watch.isOverdue(this.limits.get(),
					(http2.connection().numActiveStreams() > 0) ? ClientWatch.State.BUSY : ClientWatch.State.IDLE,
					http2.connection().remote().lastStreamCreated(), 0, now)) {
				context.channel().close();
			}
			return;
		}
		ClientWatch.State state = state();
		if (this.closing || !this.watch.isOverdue(this.limits.get(), state, this.requests, this.bytes, now)) {
			return;
		}
		this.closing = true;
		if (state == ClientWatch.State.BODY && this.responses < this.requests) {
			// Whoever reads the body gets this, and answers
			context.pipeline().context(NettyPipeline.HttpTrafficHandler).fireExceptionCaught(overdueBody());
			return;
		}
		if (this.inHead) {
			context.writeAndFlush(Unpooled.wrappedBuffer(ClientWatch.timeOutResponse()));
		}
		context.close();
	}

	static RuntimeException overdueBody() {
		return new ResponseStatusException(HttpStatus.REQUEST_TIMEOUT, "The request's body did not come in time.");
	}

	private ClientWatch.State state() {
		if (this.inBody) {
			return (this.reading && !this.unasked) ? ClientWatch.State.BODY : ClientWatch.State.BUSY;
		}
		return (this.responses < this.requests) ? ClientWatch.State.BUSY
				: (this.inHead || this.requests == 0) ? ClientWatch.State.HEAD : ClientWatch.State.IDLE;
	}

	/** A quiet stream has nothing waiting to be written. */
	private boolean takesNothing(Channel channel, long now) {
		ChannelOutboundBuffer unsent = channel.unsafe().outboundBuffer();
		Object current = (unsent != null) ? unsent.current() : null;
		if (unsent == null || current == null) {
			this.writing = null;
			return false;
		}
		long progress = System.identityHashCode(current) + unsent.currentProgress() + this.messages.written;
		if (this.writing == null || progress != this.writeProgress) {
			this.writing = this.limits.get().forProgress(now);
			this.writeProgress = progress;
		}
		return this.writing.millisLeft(now) <= 0;
	}

	private final class Messages extends ChannelDuplexHandler {

		/** Buffers are reused, so the same one may stand first again. */
		private long written;

		private boolean interim;

		@Override
		public void channelRead(ChannelHandlerContext context, Object message) {
			ClientTimeouts outer = ClientTimeouts.this;
			if (message instanceof HttpRequest request) {
				outer.requests++;
				outer.inHead = false;
				outer.inBody = true;
				outer.unasked = HttpUtil.is100ContinueExpected(request);
			}
			outer.inBody &= !(message instanceof LastHttpContent);
			context.fireChannelRead(message);
		}

		@Override
		public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
			ClientTimeouts outer = ClientTimeouts.this;
			if (message instanceof HttpResponse response) {
				outer.unasked = false;
				this.interim = response.status().codeClass() == HttpStatusClass.INFORMATIONAL;
				if (response.status().equals(HttpResponseStatus.SWITCHING_PROTOCOLS)) {
					// An upgrade to HTTP/2 is answered nearer the network, and is not
					// seen here
					outer.handlerRemoved(context);
					context.pipeline().remove(this);
				}
				else if (outer.closing) {
					HttpUtil.setKeepAlive(response, false);
				}
			}
			boolean last = message instanceof LastHttpContent && !this.interim;
			context.write(message, promise.unvoid().addListener((sent) -> {
				this.written++;
				outer.responses += last ? 1 : 0;
				if (last && outer.closing) {
					context.close();
				}
			}));
		}

	}

}
