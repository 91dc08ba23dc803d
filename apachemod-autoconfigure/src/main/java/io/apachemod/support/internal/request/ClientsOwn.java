package io.apachemod.support.internal.request;

import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;

/** Tells a request as its client sent it from those that the server makes of it. */
public final class ClientsOwn {

	private static final PoolKey<Boolean> REPEATED = PoolKey.of("repeated in the background");

	private ClientsOwn() {
	}

	/** The engine calls this for a request that it repeats, with its changed headers. */
	public static void markRepeated(Request request) {
		request.pool().set(REPEATED, true);
	}

	public static boolean is(Request request) {
		return request.main() == null && request.prev() == null && request.pool().get(REPEATED) == null;
	}

}
