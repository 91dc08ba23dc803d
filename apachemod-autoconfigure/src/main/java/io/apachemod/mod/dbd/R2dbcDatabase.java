package io.apachemod.mod.dbd;

import io.r2dbc.spi.ConnectionFactory;

import io.apachemod.hook.InsertFilterHook;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;

/** Ties connections to requests. */
final class R2dbcDatabase implements Database, InsertFilterHook {

	private static final PoolKey<RequestConnection> SHARED = PoolKey.of("the request's database connection");

	private static final PoolKey<Boolean> HANDED_OUT = PoolKey.of("a module has the request's database connection");

	private final ConnectionFactory connections;

	R2dbcDatabase(ConnectionFactory connections) {
		this.connections = connections;
	}

	@Override
	public DatabaseConnection of(Request request) {
		request.root().pool().set(HANDED_OUT, true);
		return shared(request);
	}

	RequestConnection shared(Request request) {
		Request main = request.root();
		return main.pool().computeIfAbsent(SHARED, () -> open(main));
	}

	@Override
	public RequestConnection open(Request request) {
		return new RequestConnection(this.connections, request.server().config(), request.pool());
	}

	/**
	 * Gives back a connection that only a login has used, before the application runs.
	 * Controllers that need another from the same pool could otherwise all wait for each
	 * other.
	 */
	@Override
	public void insertFilters(Request request) {
		RequestConnection shared = request.pool().get(SHARED);
		if (shared != null && request.pool().get(HANDED_OUT) == null) {
			shared.releaseQuietly();
		}
	}

}
