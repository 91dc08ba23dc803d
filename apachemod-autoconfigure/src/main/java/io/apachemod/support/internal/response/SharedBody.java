package io.apachemod.support.internal.response;

import org.jspecify.annotations.Nullable;

import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;

/**
 * A response body that is kept for others as the handler makes it. Its own client is only
 * one of its readers, and so must neither hold up the handler nor end it by leaving.
 */
public interface SharedBody {

	/** Where the request's pool has it. */
	PoolKey<SharedBody> KEY = PoolKey.of("the body that others read too");

	static @Nullable SharedBody of(Request request) {
		return request.pool().get(KEY);
	}

	/** Tells whether the handler has more to give, so its thread must not be held up. */
	boolean isArriving();

	/**
	 * Tells whether the client's answer ends before the handler does, as a range or a 304
	 * may. It is known before any of that answer is sent.
	 */
	boolean isAnsweredEarly();

	/** Tells whether the handler may go on past the time allowed with no client. */
	boolean deservesMoreTime();

	/** Is told that the handler will give no more, also if it has given all. */
	void givenUp();

}
