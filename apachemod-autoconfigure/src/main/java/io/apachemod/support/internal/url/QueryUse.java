package io.apachemod.support.internal.url;

import io.apachemod.pool.Pool;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Server;

/**
 * What rules have done with the client's query, which tells the cache whether it counts.
 */
public final class QueryUse {

	private static final PoolKey<Boolean> READ = PoolKey.of("a rule has read the query");

	private static final PoolKey<Boolean> DROPPED = PoolKey.of("a rule has dropped the query");

	private static final PoolKey<Boolean> ANNOUNCED = PoolKey.of("a rule may drop the query");

	private QueryUse() {
	}

	public static void noteRead(Request request) {
		note(request.root().pool(), READ);
	}

	/** What becomes of a subrequest's query says nothing of the client's. */
	public static void noteDropped(Request request) {
		if (request.main() == null) {
			note(request.pool(), DROPPED);
		}
	}

	public static void announceDropping(Server server) {
		note(server.pool(), ANNOUNCED);
	}

	private static void note(Pool pool, PoolKey<Boolean> key) {
		if (pool.get(key) == null) {
			pool.ifAlive(() -> pool.computeIfAbsent(key, () -> true));
		}
	}

	public static boolean isRead(Request request) {
		return request.root().pool().get(READ) != null;
	}

	/** Tells whether the query is gone, and has had no say in where the request goes. */
	public static boolean isDroppedUnread(Request request) {
		return request.pool().get(DROPPED) != null && !isRead(request);
	}

	public static boolean mayBeDropped(Server server) {
		return server.pool().get(ANNOUNCED) != null;
	}

}
