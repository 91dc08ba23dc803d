package io.apachemod.mod.proxy.internal.tunnel;

import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.netty.Connection;
import reactor.netty.NettyPipeline;

import org.springframework.http.HttpHeaders;

import io.apachemod.pool.Pool;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.net.ByteStream;
import io.apachemod.support.internal.net.ChannelStream;
import io.apachemod.support.internal.request.Upgradable;

/** A client's request to switch protocols, which an upstream may grant with a 101. */
public final class Handshake {

	private static final String WEBSOCKET = "websocket";

	/** One protocol, and not a list, as in httpd. */
	private static final Pattern PROTOCOL = Pattern.compile("[\\w.+-]+(/[\\w.+-]+)?");

	private final Request request;

	private final String protocol;

	private final Sinks.One<Iterable<Map.Entry<String, String>>> granted = Sinks.one();

	/** The upstream's connection, from its 101 until the tunnel has it. */
	private final AtomicReference<@Nullable ByteStream> upstream = new AtomicReference<>();

	private Handshake(Request request, String protocol) {
		this.request = request;
		this.protocol = protocol;
	}

	/**
	 * Returns {@code null} for a request that is to be passed on as a plain one.
	 * @param scheme the upstream's, which may stand for WebSockets
	 * @param allowed the value of {@code upgrade=}
	 */
	public static @Nullable Handshake of(Request request, String scheme, @Nullable String allowed) {
		String asked = request.headersIn().joined(HttpHeaders.UPGRADE);
		// An error document does not answer in the protocol of the request that failed
		return (asked != null && allows((allowed != null) ? allowed : scheme.startsWith("ws") ? WEBSOCKET : "", asked)
				&& request.status() == 200 && !hasBody(request.headersIn()) && request instanceof Upgradable client
				&& client.canUpgrade()) ? new Handshake(request, asked) : null;
	}

	/** An upstream could switch in the midst of it. */
	private static boolean hasBody(Table headers) {
		return headers.declaredLength() > 0 || headers.containsHeader(HttpHeaders.TRANSFER_ENCODING);
	}

	private static boolean allows(String allowed, String asked) {
		// In a tunnel of HTTP/2, further requests would pass by every rule
		boolean any = (allowed.equals("*") || allowed.equalsIgnoreCase("ANY"))
				&& !asked.matches("(?i)(h2c?|http|tls)(/.*)?");
		return PROTOCOL.matcher(asked).matches()
				&& (any || (allowed.equalsIgnoreCase(asked) && !allowed.equalsIgnoreCase("NONE")));
	}

	public void addHeaders(Table sent) {
		sent.set(HttpHeaders.CONNECTION, "Upgrade");
		sent.set(HttpHeaders.UPGRADE, this.protocol);
	}

	/** Watches for the 101 on a connection that no pool will use again. */
	public void watch(Connection connection) {
		connection.channel().pipeline().addAfter(NettyPipeline.HttpCodec, null, new Watcher());
	}

	/** Gives the headers of the 101. Any other answer takes the usual way. */
	public Mono<Iterable<Map.Entry<String, String>>> granted() {
		return this.granted.asMono();
	}

	/** Sends the client its 101, with the headers set so far, and opens the tunnel. */
	public Mono<Void> openTunnel(Duration timeout) {
		this.request.headersOut().set(HttpHeaders.CONNECTION, "Upgrade");
		this.request.headersOut().set(HttpHeaders.UPGRADE, this.protocol);
		return ((Upgradable) this.request).upgrade((client) -> {
			ByteStream upstream = this.upstream.getAndSet(null);
			return (upstream != null) ? Tunnel.run(client, upstream, timeout) : Mono.fromRunnable(client::close);
		});
	}

	private void closeIfUnused() {
		ByteStream unused = this.upstream.getAndSet(null);
		if (unused != null) {
			unused.close();
		}
	}

	/**
	 * A 101 to another protocol goes on, and is refused as any that was not asked for.
	 */
	private final class Watcher extends ChannelInboundHandlerAdapter {

		@Override
		public void channelRead(ChannelHandlerContext context, Object message) {
			if (!(message instanceof HttpResponse response) || response.status().code() != 101
					|| response.decoderResult().isFailure()
					|| !Handshake.this.protocol.equalsIgnoreCase(response.headers().get(HttpHeaders.UPGRADE))) {
				context.fireChannelRead(message);
				return;
			}
			Handshake.this.upstream.set(ChannelStream.ofClient(context.pipeline().context(NettyPipeline.HttpCodec)));
			Pool pool = Handshake.this.request.pool();
			if (pool.ifAlive(() -> pool.onEnd(Handshake.this::closeIfUnused)) == null) {
				closeIfUnused();
			}
			Handshake.this.granted.tryEmitValue(response.headers());
			ReferenceCountUtil.release(message);
		}

	}

}
