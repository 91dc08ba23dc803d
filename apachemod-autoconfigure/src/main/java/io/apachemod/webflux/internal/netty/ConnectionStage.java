package io.apachemod.webflux.internal.netty;

import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.ssl.ApplicationProtocolNames;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.Attribute;
import io.netty.util.AttributeKey;
import io.netty.util.ReferenceCountUtil;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.netty.NettyPipeline;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerConfig;

import org.springframework.boot.reactor.netty.NettyServerCustomizer;

import io.apachemod.engine.internal.transport.ConnectionState;
import io.apachemod.hook.Modules;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PreConnectionHook;
import io.apachemod.request.Connection;
import io.apachemod.webflux.internal.server.ManagementPort;

/** Runs pre_connection. Without such hooks it leaves the server's pipeline as it is. */
public final class ConnectionStage implements NettyServerCustomizer {

	/** On the connections of a server that has its own compression on. */
	static final AttributeKey<Boolean> SERVER_COMPRESSES = AttributeKey.valueOf(ConnectionStage.class, "compresses");

	private static final AttributeKey<ConnectionState> STATE = AttributeKey.valueOf(ConnectionStage.class, "state");

	private static final Log logger = LogFactory.getLog(ConnectionStage.class);

	private static final Duration LONGEST_HOOKS = Duration.ofSeconds(30);

	/** The first of these that a pipeline has is where bytes become HTTP. */
	static final Set<String> CODECS = Set.of(NettyPipeline.H2OrHttp11Codec, NettyPipeline.H2CUpgradeHandler,
			NettyPipeline.HttpCodec);

	private final Modules modules;

	private final boolean hasHooks;

	private final ManagementPort management;

	public ConnectionStage(Modules modules, boolean hasHooks, ManagementPort management) {
		this.management = management;
		this.modules = modules;
		this.hasHooks = hasHooks;
	}

	/** Is first called on the channel's event loop. */
	static ConnectionState stateOf(Channel channel) {
		Attribute<ConnectionState> attribute = channel.attr(STATE);
		if (attribute.get() == null) {
			SslHandler tls = channel.pipeline().get(SslHandler.class);
			attribute.set(new ConnectionState((pool) -> channel.closeFuture().addListener((closed) -> pool.destroy()),
					(tls != null) ? tls.engine().getSession() : null));
		}
		return attribute.get();
	}

	@Override
	public HttpServer apply(HttpServer plain) {
		HttpServerConfig config = plain.configuration();
		HttpServer server = (config.minCompressionSize() >= 0 || config.compressPredicate() != null)
				? plain.childAttr(SERVER_COMPRESSES, true) : plain;
		return !this.hasHooks ? server
				: server.doOnChannelInit((observer, channel, address) -> channel.pipeline()
					.addBefore(channel.pipeline().names().stream().filter(CODECS::contains).findFirst().orElseThrow(),
							null, new Gate()));
	}

	/** Keeps the connection from the codec until the hooks have answered. */
	private final class Gate extends ChannelInboundHandlerAdapter {

		/** What arrived with the handshake; no more is read before the codec asks. */
		private final List<Object> early = new ArrayList<>(0);

		@Override
		public void channelActive(ChannelHandlerContext context) {
			Channel channel = context.channel();
			ConnectionState state = stateOf(channel);
			SslHandler tls = channel.pipeline().get(SslHandler.class);
			Connection connection = new ConnectionState.View(state, channel.id().asShortText(),
					inet(channel.remoteAddress()), inet(channel.localAddress()), 0, tls != null);
			state.openForFilters();
			Mono.defer(() -> ConnectionStage.this.management.isAt(channel::localAddress) ? Mono.just(Outcome.DECLINED)
					: ConnectionStage.this.modules
						.runAll(PreConnectionHook.class, (hook) -> hook.preConnection(connection))
						.resolve())
				.timeout(LONGEST_HOOKS)
				.doOnError((ex) -> logger.error("A PreConnectionHook failed", ex))
				.onErrorReturn(Outcome.DONE)
				.subscribe((outcome) -> channel.eventLoop().execute(() -> open(context, state, outcome, tls)));
		}

		private static @Nullable InetSocketAddress inet(SocketAddress address) {
			return (address instanceof InetSocketAddress inet) ? inet : null;
		}

		@SuppressWarnings("FutureReturnValueIgnored")
		private void open(ChannelHandlerContext context, ConnectionState state, Outcome outcome,
				@Nullable SslHandler tls) {
			state.closeForFilters();
			if (outcome != Outcome.DECLINED || !context.channel().isActive()) {
				context.channel().close();
				return;
			}
			if (tls != null && ApplicationProtocolNames.HTTP_2.equals(tls.applicationProtocol())) {
				state.filters().clear();
			}
			state.filters()
				.forEach((filter) -> context.pipeline()
					.addAfter(context.name(), null, new ConnectionFilterHandler(filter)));
			List<Object> early = List.copyOf(this.early);
			this.early.clear();
			context.fireChannelActive();
			context.pipeline().remove(this);
			early.forEach(context::fireChannelRead);
			context.fireChannelReadComplete();
		}

		@Override
		public void channelRead(ChannelHandlerContext context, Object message) {
			this.early.add(message);
		}

		@Override
		public void channelReadComplete(ChannelHandlerContext context) {
			// The codec would answer it by reading on
		}

		@Override
		public void handlerRemoved(ChannelHandlerContext context) {
			this.early.forEach(ReferenceCountUtil::release);
		}

	}

}
