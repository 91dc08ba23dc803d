package io.apachemod.webflux.internal.netty;

import java.io.EOFException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.ServerChannel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;

import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.AbstractServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.http.server.reactive.ServerHttpResponse;

import io.apachemod.bucket.internal.Step;
import io.apachemod.config.internal.files.FileSnapshot;
import io.apachemod.engine.internal.transport.ConnectionState;
import io.apachemod.hook.Outcome;
import io.apachemod.support.internal.net.ByteStream;
import io.apachemod.support.internal.net.ChannelStream;
import io.apachemod.webflux.internal.server.NativeExchange;
import io.apachemod.webflux.internal.server.NativeResponse;

/** What only Reactor Netty can tell or do. */
public final class NettyExchange implements NativeExchange {

	public static final Finder FINDER = NettyExchange::of;

	private static final String OWN_REQUEST = "org.springframework.http.server.reactive.ReactorServerHttpRequest";

	private static final String OWN_RESPONSE = "org.springframework.http.server.reactive.ReactorServerHttpResponse";

	private static final String CORK = "io.netty.channel.epoll.EpollChannelOption#TCP_CORK";

	private final HttpServerRequest request;

	private final reactor.netty.Connection operations;

	/** Kept, as a request that has ended gives only a dummy with no event loop. */
	private final Channel channel;

	private NettyExchange(HttpServerRequest request, reactor.netty.Connection operations) {
		this.request = request;
		this.operations = operations;
		this.channel = operations.channel();
	}

	/** Returns {@link NativeExchange#NONE} for a request that is not Reactor Netty's. */
	private static NativeExchange of(ServerHttpRequest request) {
		ServerHttpRequest inner = request;
		while (inner instanceof ServerHttpRequestDecorator decorator) {
			inner = decorator.getDelegate();
		}
		try {
			Object own = (inner instanceof AbstractServerHttpRequest server) ? server.<Object>getNativeRequest() : null;
			return (own instanceof HttpServerRequest netty && own instanceof reactor.netty.Connection operations)
					? new NettyExchange(netty, operations) : NONE;
		}
		catch (IllegalStateException ex) {
			// How a mock says that it has none
			return NONE;
		}
	}

	@Override
	public boolean hasServer() {
		return true;
	}

	@Override
	public String protocol() {
		return this.request.protocol();
	}

	@Override
	public @Nullable String absoluteTarget() {
		String target = this.request.uri();
		return target.startsWith("/") ? null : target;
	}

	@Override
	public boolean hasForwardedHost() {
		InetSocketAddress named = this.request.hostAddress();
		return named != null && this.request.connectionHostAddress() instanceof InetSocketAddress own
				&& !named.getHostString().equals(own.getHostString());
	}

	/** In HTTP/2 each request has a channel of its own. */
	private Channel connection() {
		Channel parent = this.channel.parent();
		return (parent == null || parent instanceof ServerChannel) ? this.channel : parent;
	}

	@Override
	public ConnectionState connectionState() {
		return ConnectionStage.stateOf(connection());
	}

	@Override
	public String connectionId() {
		return connection().id().asShortText();
	}

	@Override
	public @Nullable SocketAddress acceptedAt() {
		return connection().localAddress();
	}

	@Override
	public @Nullable SocketAddress peer() {
		return connection().remoteAddress();
	}

	@Override
	public boolean isOpen() {
		return this.operations.channel().isActive();
	}

	@Override
	public void watchForDisconnect() {
		if (!this.channel.equals(connection())) {
			Http2DisconnectWatcher.watch(this.channel);
		}
	}

	/** In HTTP/1.0, only a reset tells a cut body from a whole one. */
	@Override
	public void resetOnClose() {
		Channel channel = this.operations.channel();
		if (channel.isOpen() && protocol().equals("HTTP/1.0")) {
			channel.config().setOption(ChannelOption.SO_LINGER, 0);
		}
	}

	@Override
	public HttpHeaders headersOf(ServerHttpRequest request) {
		return request.getClass().getName().equals(OWN_REQUEST)
				? new HttpHeaders(new NettyHeaders(this.request.requestHeaders())) : request.getHeaders();
	}

	@Override
	public @Nullable NativeResponse responseOf(ServerHttpResponse response) {
		return (this.request instanceof HttpServerResponse netty && response.getClass().getName().equals(OWN_RESPONSE))
				? new NettyResponse(netty) : null;
	}

	@Override
	public boolean compresses() {
		return this.channel.hasAttr(ConnectionStage.SERVER_COMPRESSES);
	}

	@Override
	public boolean expectsTrailers() {
		return this.request instanceof HttpServerResponse response && NettyTrailers.areExpected(response)
				&& !protocol().equals("HTTP/1.0");
	}

	@Override
	public Mono<Void> corked(Mono<Void> sendFile) {
		if (!ChannelOption.exists(CORK)) {
			return sendFile;
		}
		ChannelOption<Boolean> cork = ChannelOption.valueOf(CORK);
		Consumer<Boolean> set = (on) -> {
			if (this.channel.isActive()) {
				this.channel.config().setOption(cork, on);
			}
		};
		return Step.of(() -> {
			set.accept(true);
			Mono<Void> rest = Step.take(sendFile);
			if (Step.isDone(rest)) {
				set.accept(false);
				return rest;
			}
			return rest.doOnTerminate(() -> set.accept(false));
		});
	}

	/**
	 * Reactor Netty flushes a stream in a later task, which waits for whatever else the
	 * event loop has to do.
	 */
	@Override
	public void flush() {
		this.channel.flush();
	}

	/**
	 * Reactor Netty can upgrade only to its own WebSockets. The request lasts until the
	 * channel has closed, so that it never looks for a next one.
	 */
	@Override
	@SuppressWarnings("FutureReturnValueIgnored")
	public Mono<Void> upgrade(Function<ByteStream, Mono<Void>> protocol) {
		ChannelHandlerContext codec = this.channel.pipeline().context(HttpServerCodec.class);
		if (codec == null || !this.channel.isActive()) {
			return Mono.error(new EOFException("The client has left"));
		}
		FullHttpResponse head = new DefaultFullHttpResponse(HttpVersion.HTTP_1_1,
				HttpResponseStatus.SWITCHING_PROTOCOLS);
		head.headers().set(((HttpServerResponse) this.request).responseHeaders());
		Sinks.Empty<Void> closed = Sinks.empty();
		this.channel.closeFuture().addListener((future) -> closed.tryEmitEmpty());
		// On its own, since the request's end must not drop bytes that are on their way
		protocol.apply(ChannelStream.ofServer(codec, head)).subscribe();
		return closed.asMono();
	}

	@Override
	public Mono<Void> roomToWrite(boolean givesWay) {
		return Mono
			.defer(() -> (!givesWay && this.channel.isWritable()) ? Mono.empty() : WritabilityWait.on(this.channel));
	}

	@Override
	public <T> Mono<T> onEventLoop(Supplier<Mono<T>> work) {
		return this.channel.eventLoop().inEventLoop() ? work.get()
				: Mono.defer(work).subscribeOn(Schedulers.fromExecutor(this.channel.eventLoop()));
	}

	@Override
	public Outcome lookAtFiles(Function<FileSnapshot, Outcome> look) {
		return this.channel.eventLoop().inEventLoop()
				? Outcome.later(Step.of(() -> onEventLoop(() -> BatchedFileLookups.run(look, this.channel))))
				: NativeExchange.super.lookAtFiles(look);
	}

}
