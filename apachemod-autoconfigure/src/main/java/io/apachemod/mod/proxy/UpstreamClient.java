package io.apachemod.mod.proxy;

import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;

import javax.net.ssl.SSLException;

import io.netty.channel.ChannelOption;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import org.jspecify.annotations.Nullable;
import reactor.netty.http.client.HttpClient;
import reactor.netty.resources.ConnectionProvider;

import org.springframework.http.client.ReactorResourceFactory;

/** Reactor Netty's client and its pools of connections, set up for a proxy. */
final class UpstreamClient implements AutoCloseable {

	private static final int MOST_CONNECTIONS = 500;

	private static final int MOST_WAITING = 1000;

	/** Under the 5 seconds of httpd and Node.js, whose closing would cross a request. */
	private static final Duration LONGEST_IDLE = Duration.ofSeconds(4);

	private static final int LARGEST_HEAD = 64 * 1024;

	private final ConnectionProvider connections;

	private final SystemResolver resolver = new SystemResolver();

	private final HttpClient client;

	/** Blocks. */
	UpstreamClient(List<X509Certificate> authorities, @Nullable ReactorResourceFactory resources) throws SSLException {
		SslContextBuilder builder = SslContextBuilder.forClient().endpointIdentificationAlgorithm("HTTPS");
		SslContext tls = (authorities.isEmpty() ? builder : builder.trustManager(authorities)).build();
		this.connections = ConnectionProvider.builder("apachemod-proxy")
			.maxConnections(MOST_CONNECTIONS)
			.pendingAcquireMaxCount(MOST_WAITING)
			// Each exchange bounds its own wait
			.pendingAcquireTimeout(Duration.ZERO)
			.evictionPredicate((connection, metadata) -> !UpstreamChannelHandler.isFit(connection, LONGEST_IDLE))
			.evictInBackground(LONGEST_IDLE)
			.disposeInactivePoolsInBackground(Duration.ofMinutes(1), Duration.ofMinutes(5))
			.lifo()
			.build();
		HttpClient client = HttpClient.create(this.connections)
			.disableRetry(true)
			.resolver(this.resolver)
			.secure((spec) -> spec.sslContext(tls))
			.httpResponseDecoder((decoder) -> decoder.maxHeaderSize(LARGEST_HEAD))
			.doOnChannelInit((observer, channel, address) -> UpstreamChannelHandler.addTo(channel.pipeline()));
		this.client = (resources != null) ? client.runOn(resources.getLoopResources()) : client;
		this.client.warmup().block();
	}

	HttpClient.RequestSender request(String method, UpstreamUrl target, Duration connectionTimeout) {
		return this.client.option(ChannelOption.CONNECT_TIMEOUT_MILLIS, (int) connectionTimeout.toMillis())
			.request(io.netty.handler.codec.http.HttpMethod.valueOf(method))
			.uri(target.url());
	}

	@Override
	public void close() {
		this.connections.disposeLater().subscribe();
		this.resolver.close();
	}

}
