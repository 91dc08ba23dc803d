package io.apachemod.support.internal.request;

import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;

/**
 * Whether a request's base path comes from {@code X-Forwarded-Prefix}. Its URL then does
 * not tell where the application's own path begins.
 */
public final class ForwardedPrefix {

	private static final PoolKey<Boolean> FORWARDED = PoolKey.of("forwarded prefix");

	private ForwardedPrefix() {
	}

	/** An adapter calls this before it runs such a request. */
	public static void mark(Request request) {
		request.pool().set(FORWARDED, true);
	}

	public static boolean isOn(Request request) {
		return request.isForwarded() && request.root().pool().get(FORWARDED) != null;
	}

}
