package io.apachemod.webflux.internal;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import org.jspecify.annotations.Nullable;
import reactor.netty.http.server.HttpServerRequest;

import org.springframework.http.server.reactive.AbstractServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.util.ClassUtils;

/**
 * What only Reactor Netty can tell or do. On any other server, as in a test with no
 * server, each method has a plain answer.
 */
final class NettyExchange {

	private static final boolean NETTY_PRESENT = ClassUtils.isPresent("reactor.netty.http.server.HttpServerRequest",
			NettyExchange.class.getClassLoader());

	private final @Nullable HttpServerRequest request;

	NettyExchange(ServerHttpRequest request) {
		ServerHttpRequest inner = request;
		while (inner instanceof ServerHttpRequestDecorator decorator) {
			inner = decorator.getDelegate();
		}
		this.request = (NETTY_PRESENT && inner instanceof AbstractServerHttpRequest server) ? nativeOf(server) : null;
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

	boolean isNetty() {
		return this.request != null;
	}

	String protocol() {
		return (this.request != null) ? this.request.protocol() : "HTTP/1.1";
	}

	/**
	 * Without framing, as in HTTP/1.0, only a reset tells a cut body from a whole one.
	 */
	void resetOnClose() {
		if (this.request != null && protocol().equals("HTTP/1.0")) {
			this.request.withConnection((connection) -> {
				Channel channel = connection.channel();
				if (channel.isOpen()) {
					channel.config().setOption(ChannelOption.SO_LINGER, 0);
				}
			});
		}
	}

}
