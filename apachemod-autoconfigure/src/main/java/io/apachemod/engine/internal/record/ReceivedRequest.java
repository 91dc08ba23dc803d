package io.apachemod.engine.internal.record;

import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.internal.files.FileSnapshot;
import io.apachemod.config.internal.scope.Host;
import io.apachemod.engine.internal.transport.RequestHead;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.Pool;
import io.apachemod.request.Connection;
import io.apachemod.request.Request;
import io.apachemod.request.Server;
import io.apachemod.support.internal.net.DefaultPorts;
import io.apachemod.support.internal.request.ApplicationUpstream;
import io.apachemod.support.internal.url.ShownUrl;

/** The part of a request's record that stays as it arrived, through every redirect. */
public abstract class ReceivedRequest implements Request, ShownUrl.Holder {

	private volatile @Nullable ShownUrl shownUrl;

	final Transport transport;

	final RequestHead head;

	final ServerRecord server;

	final Pool pool;

	final Instant startTime;

	final @Nullable Request main;

	@Nullable InetSocketAddress clientAddress;

	ReceivedRequest(Transport transport, ServerRecord server, Pool pool, Instant startTime, @Nullable Request main) {
		this.transport = transport;
		this.head = ApplicationUpstream.isFront(server.config()) ? transport.head().withoutBasePath()
				: transport.head();
		this.clientAddress = this.head.clientAddress();
		this.server = server;
		this.pool = pool;
		this.startTime = startTime;
		this.main = main;
	}

	@Override
	public @Nullable Request main() {
		return this.main;
	}

	@Override
	public Pool pool() {
		return this.pool;
	}

	@Override
	public Connection connection() {
		return this.transport.connection();
	}

	@Override
	public Server server() {
		return this.server;
	}

	public Host virtualHost() {
		return this.server.host();
	}

	@Override
	public Instant startTime() {
		return this.startTime;
	}

	@Override
	public String protocol() {
		return this.head.protocol();
	}

	@Override
	public String scheme() {
		return this.head.scheme();
	}

	@Override
	public String host() {
		return this.head.host();
	}

	@Override
	public int port() {
		return this.head.port();
	}

	@Override
	public @Nullable InetSocketAddress clientAddress() {
		return this.clientAddress;
	}

	@Override
	public void clientAddress(InetSocketAddress address) {
		this.clientAddress = address;
	}

	@Override
	public boolean isForwarded() {
		return this.transport.isForwarded();
	}

	@Override
	public String unparsedUri() {
		String sent = this.head.basePath() + this.head.rawPath()
				+ ((this.head.query() != null) ? "?" + this.head.query() : "");
		ShownUrl shown = this.shownUrl;
		return (shown != null) ? shown.unparsedUri(sent) : sent;
	}

	@Override
	public @Nullable ShownUrl shownUrl() {
		return this.shownUrl;
	}

	@Override
	public void shownUrl(@Nullable ShownUrl shown) {
		this.shownUrl = shown;
	}

	@Override
	public String requestLine() {
		Request main = main();
		return (main != null) ? main.requestLine() : this.head.method() + " " + unparsedUri() + " " + protocol();
	}

	@Override
	public String url(String path) {
		String scheme = virtualHost().isHttps() ? "https" : scheme();
		int port = serverPort();
		boolean usual = port == DefaultPorts.of(CanonicalName.isSet(config()) ? scheme : scheme());
		return scheme + "://" + serverName() + (usual ? "" : ":" + port) + basePath() + path;
	}

	@Override
	public String serverName() {
		return CanonicalName.name(this);
	}

	@Override
	public int serverPort() {
		return CanonicalName.port(this, virtualHost());
	}

	@Override
	public @Nullable String route() {
		return this.transport.route();
	}

	@Override
	public void route(String route) {
		this.transport.route(route);
	}

	Outcome lookAtFiles(Function<FileSnapshot, Outcome> look) {
		return this.transport.lookAtFiles(look);
	}

	@Override
	public String toString() {
		return this.head.method() + " " + this.head.basePath() + this.head.rawPath();
	}

}
