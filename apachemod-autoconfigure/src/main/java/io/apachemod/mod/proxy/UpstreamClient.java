package io.apachemod.mod.proxy;

import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

import javax.net.ssl.SSLException;

import io.netty.channel.ChannelOption;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import org.jspecify.annotations.Nullable;
import reactor.netty.http.client.HttpClient;
import reactor.netty.resources.ConnectionProvider;

import org.springframework.http.client.ReactorResourceFactory;

import io.apachemod.mod.proxy.internal.worker.Worker;

/** Reactor Netty's client and its pools of connections, set up for a proxy. */
final class UpstreamClient implements AutoCloseable {

	/** Far more than is ever busy, as each open stream keeps one. */
	private static final int MOST_CONNECTIONS = 20_000;

	private static final int MOST_WAITING = 1000;

	/** Under the 5 seconds of httpd and Node.js, whose closing would cross a request. */
	private static final Duration LONGEST_IDLE = Duration.ofSeconds(4);

	private static final int LARGEST_HEAD = 64 * 1024;

	/** One for each worker that says how its pool is to be, and one for all others. */
	private final Map<Limits, ConnectionPool> pools = new ConcurrentHashMap<>();

	private final SystemResolver resolver = new SystemResolver();

	private final SslContext tls;

	private final @Nullable ReactorResourceFactory resources;

	/** A tunnel takes no place in a pool, and outlasts a reload. */
	private final HttpClient unpooled;

	/** Blocks. */
	UpstreamClient(List<X509Certificate> authorities, @Nullable ReactorResourceFactory resources) throws SSLException {
		SslContextBuilder builder = SslContextBuilder.forClient().endpointIdentificationAlgorithm("HTTPS");
		this.tls = (authorities.isEmpty() ? builder : builder.trustManager(authorities)).build();
		this.resources = resources;
		this.unpooled = client(ConnectionProvider.newConnection());
		this.unpooled.warmup().block();
	}

	private HttpClient client(ConnectionProvider connections) {
		HttpClient client = HttpClient.create(connections)
			.disableRetry(true)
			.resolver(this.resolver)
			.secure((spec) -> spec.sslContext(this.tls))
			.httpResponseDecoder((decoder) -> decoder.maxHeaderSize(LARGEST_HEAD))
			.doOnChannelInit((observer, channel, address) -> UpstreamChannelHandler.addTo(channel.pipeline()));
		return (this.resources != null) ? client.runOn(this.resources.getLoopResources()) : client;
	}

	private ConnectionPool pool(Worker worker) {
		return this.pools.computeIfAbsent(Limits.of(worker), ConnectionPool::new);
	}

	HttpClient.RequestSender request(String method, UpstreamUrl target, Worker worker, Duration connectionTimeout,
			boolean mayUpgrade) {
		return (mayUpgrade ? this.unpooled : pool(worker).client)
			.option(ChannelOption.CONNECT_TIMEOUT_MILLIS, (int) connectionTimeout.toMillis())
			.request(io.netty.handler.codec.http.HttpMethod.valueOf(method))
			.uri(target.url());
	}

	/** What has closed one idle connection, such as a restart, has likely closed all. */
	void dropIdleConnections(Worker worker) {
		pool(worker).lastDrop = IdleTimeout.now();
	}

	@Override
	public void close() {
		this.pools.values().forEach((pool) -> pool.connections.disposeLater().subscribe());
		this.resolver.close();
	}

	/** With no {@code acquire}, each exchange bounds its own wait. */
	private record Limits(String url, int max, Duration ttl, Duration acquire) {

		static Limits of(Worker worker) {
			int max = worker.number("max", 0);
			return new Limits((max > 0) ? worker.url() : "", (max > 0) ? max : MOST_CONNECTIONS,
					worker.time("ttl", LONGEST_IDLE), worker.time("acquire", Duration.ZERO));
		}

	}

	private final class ConnectionPool {

		private final ConnectionProvider connections;

		private final HttpClient client;

		private volatile long lastDrop = Long.MIN_VALUE;

		ConnectionPool(Limits limits) {
			this.connections = ConnectionProvider.builder("apachemod-proxy")
				.maxConnections(limits.max())
				.pendingAcquireMaxCount(MOST_WAITING)
				.pendingAcquireTimeout(limits.acquire())
				.evictionPredicate((connection,
						metadata) -> !UpstreamChannelHandler.isFit(connection,
								Math.max(this.lastDrop, IdleTimeout.now() - limits.ttl().toNanos())))
				.evictInBackground(LONGEST_IDLE)
				.disposeInactivePoolsInBackground(Duration.ofMinutes(1), Duration.ofMinutes(5))
				.lifo()
				.build();
			this.client = client(this.connections);
		}

	}

}
