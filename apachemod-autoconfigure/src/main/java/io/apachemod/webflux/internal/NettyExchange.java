package io.apachemod.webflux.internal;

import java.net.SocketAddress;
import java.nio.channels.FileChannel;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.ServerChannel;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.NettyDataBufferFactory;
import org.springframework.http.server.reactive.AbstractServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.util.ClassUtils;

import io.apachemod.bucket.internal.Step;
import io.apachemod.config.internal.files.FileSnapshot;
import io.apachemod.hook.Outcome;

/**
 * What only Reactor Netty can tell or do. On any other server, as in a test with no
 * server, each method has a plain answer.
 */
final class NettyExchange {

	private static final boolean NETTY_PRESENT = ClassUtils.isPresent("reactor.netty.http.server.HttpServerRequest",
			NettyExchange.class.getClassLoader());

	private static final String OWN_REQUEST = "org.springframework.http.server.reactive.ReactorServerHttpRequest";

	private static final String OWN_RESPONSE = "org.springframework.http.server.reactive.ReactorServerHttpResponse";

	private static final String CORK = "io.netty.channel.epoll.EpollChannelOption#TCP_CORK";

	private final @Nullable HttpServerRequest request;

	/** Kept, as a request that has ended gives only a dummy with no event loop. */
	private final @Nullable Channel original;

	NettyExchange(ServerHttpRequest request) {
		ServerHttpRequest inner = request;
		while (inner instanceof ServerHttpRequestDecorator decorator) {
			inner = decorator.getDelegate();
		}
		this.request = (NETTY_PRESENT && inner instanceof AbstractServerHttpRequest server) ? nativeOf(server) : null;
		this.original = channel();
	}

	private static @Nullable HttpServerRequest nativeOf(AbstractServerHttpRequest request) {
		try {
			Object nativeRequest = request.getNativeRequest();
			return (nativeRequest instanceof HttpServerRequest netty) ? netty : null;
		}
		catch (IllegalStateException ex) {
			// How a mock says that it has none
			return null;
		}
	}

	@Nullable ConnectionState connectionState() {
		Channel connection = connection();
		return (connection != null) ? ConnectionState.of(connection) : null;
	}

	@Nullable String connectionId() {
		Channel connection = connection();
		return (connection != null) ? connection.id().asShortText() : null;
	}

	/** In HTTP/2 each request has a channel of its own. */
	private @Nullable Channel connection() {
		Channel channel = this.original;
		return (channel == null || channel.parent() == null || channel.parent() instanceof ServerChannel) ? channel
				: channel.parent();
	}

	/**
	 * From the socket, since the request's own local address can follow forwarded
	 * headers.
	 */
	static @Nullable SocketAddress acceptedAt(ServerHttpRequest request) {
		Channel connection = new NettyExchange(request).connection();
		return (connection != null) ? connection.localAddress() : null;
	}

	void watchForDeparture() {
		if (this.original != null && !this.original.equals(connection())) {
			AbandonedStream.watch(this.original);
		}
	}

	boolean compresses() {
		return this.original != null && this.original.hasAttr(ConnectionStage.SERVER_COMPRESSES);
	}

	boolean isNetty() {
		return this.request != null;
	}

	/**
	 * Hooks that looked at files have left the event loop, and the application expects to
	 * be on it.
	 */
	<T> Mono<T> onEventLoop(Supplier<Mono<T>> work) {
		Channel channel = this.original;
		return (channel != null && !channel.eventLoop().inEventLoop())
				? Mono.defer(work).subscribeOn(Schedulers.fromExecutor(channel.eventLoop())) : work.get();
	}

	Outcome lookAtFiles(Function<FileSnapshot, Outcome> look) {
		Channel channel = this.original;
		return (channel != null && channel.eventLoop().inEventLoop())
				? Outcome.later(Step.of(() -> onEventLoop(() -> FileLookups.run(look, channel))))
				: Outcome.blocking(() -> look.apply(new FileSnapshot()));
	}

	/** Returns {@code null} if a request or its headers are not the server's own. */
	@Nullable NettyHeaders headersOf(ServerHttpRequest request) {
		return (this.request != null && request.getClass().getName().equals(OWN_REQUEST))
				? new NettyHeaders(this.request.requestHeaders()) : null;
	}

	/** Returns {@code null} if a response is not the server's own. */
	@Nullable NettyHeaders headersOf(ServerHttpResponse response) {
		return (this.request instanceof HttpServerResponse netty && response.getClass().getName().equals(OWN_RESPONSE))
				? new NettyHeaders(netty.responseHeaders()) : null;
	}

	/**
	 * Lets the headers share a packet with the file that follows them, where the system
	 * can do that.
	 */
	Mono<Void> corked(Mono<Void> sendFile) {
		Channel channel = this.original;
		if (channel == null || !ChannelOption.exists(CORK)) {
			return sendFile;
		}
		ChannelOption<Boolean> cork = ChannelOption.valueOf(CORK);
		Consumer<Boolean> set = (on) -> {
			if (channel.isActive()) {
				channel.config().setOption(cork, on);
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

	/** Spring and Reactor Netty send only files that they open themselves. */
	Mono<Void> sendFile(FileChannel file, long position, long count) {
		return ((HttpServerResponse) Objects.requireNonNull(this.request))
			.sendObject(new LentFileRegion(file, position, count))
			.then();
	}

	/** Sends the headers and all of the body, and releases the buffer. */
	Mono<Void> sendWhole(DataBuffer body) {
		return ((HttpServerResponse) Objects.requireNonNull(this.request))
			.sendObject(NettyDataBufferFactory.toByteBuf(body))
			.then();
	}

	/**
	 * Reactor Netty flushes a stream in a later task, which waits for whatever else the
	 * event loop has to do.
	 */
	void flush() {
		if (this.original != null) {
			this.original.flush();
		}
	}

	boolean expectsTrailers() {
		return this.request instanceof HttpServerResponse response && NettyTrailers.areExpected(response)
				&& !protocol().equals("HTTP/1.0");
	}

	/**
	 * @param givesWay whether others get a turn even if there is room, as they must
	 * beside a stream that may never end
	 */
	Mono<Void> roomToWrite(boolean givesWay) {
		Channel channel = this.original;
		return (channel == null) ? Mono.empty()
				: Mono.defer(() -> (!givesWay && channel.isWritable()) ? Mono.empty() : RoomToWrite.on(channel));
	}

	boolean isOpen() {
		Channel channel = channel();
		return this.request == null || (channel != null && channel.isActive());
	}

	private @Nullable Channel channel() {
		return (this.request instanceof reactor.netty.Connection connection) ? connection.channel() : null;
	}

	String protocol() {
		return (this.request != null) ? this.request.protocol() : "HTTP/1.1";
	}

	/**
	 * Without framing, as in HTTP/1.0, only a reset tells a cut body from a whole one.
	 */
	void resetOnClose() {
		Channel channel = channel();
		if (channel != null && channel.isOpen() && protocol().equals("HTTP/1.0")) {
			channel.config().setOption(ChannelOption.SO_LINGER, 0);
		}
	}

}
