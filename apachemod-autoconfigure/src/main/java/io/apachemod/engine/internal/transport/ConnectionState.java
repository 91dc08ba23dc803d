package io.apachemod.engine.internal.transport;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

import javax.net.ssl.SSLSession;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.pool.Pool;
import io.apachemod.request.Connection;
import io.apachemod.request.ConnectionFilter;
import io.apachemod.request.Table;

/** What lasts as long as a connection. Its pool and notes are made on first use. */
public final class ConnectionState {

	private final List<ConnectionFilter> filters = new ArrayList<>(0);

	private final Consumer<Pool> lifetime;

	private final @Nullable SSLSession tlsSession;

	private @Nullable Pool pool;

	private @Nullable Table notes;

	private int requests;

	private volatile boolean takesFilters;

	/**
	 * @param lifetime sees to it that the pool ends
	 */
	public ConnectionState(Consumer<Pool> lifetime) {
		this(lifetime, null);
	}

	public ConnectionState(Consumer<Pool> lifetime, @Nullable SSLSession tlsSession) {
		this.lifetime = lifetime;
		this.tlsSession = tlsSession;
	}

	/** Lets filters be placed, for the time of pre_connection. */
	public void openForFilters() {
		this.takesFilters = true;
	}

	public void closeForFilters() {
		this.takesFilters = false;
	}

	public List<ConnectionFilter> filters() {
		return this.filters;
	}

	/** Counts a request, and returns how many came before it. */
	public synchronized int countRequest() {
		return this.requests++;
	}

	private synchronized Pool pool() {
		if (this.pool == null) {
			this.pool = Pool.create();
			this.lifetime.accept(this.pool);
		}
		return this.pool;
	}

	private synchronized Table notes() {
		if (this.notes == null) {
			this.notes = new Table();
		}
		return this.notes;
	}

	/** The connection as one request, or pre_connection, sees it. */
	public record View(ConnectionState state, String id, @Nullable InetSocketAddress remoteAddress,
			@Nullable InetSocketAddress localAddress, int earlierRequests, boolean secure) implements Connection {

		@Override
		public @Nullable SSLSession tlsSession() {
			return this.state.tlsSession;
		}

		@Override
		public Pool pool() {
			return this.state.pool();
		}

		@Override
		public Table notes() {
			return this.state.notes();
		}

		@Override
		public void addFilter(ConnectionFilter filter) {
			Assert.state(this.state.takesFilters, "A connection filter can be placed only by a PreConnectionHook");
			this.state.filters.add(filter);
		}

	}

}
