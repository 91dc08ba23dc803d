package io.apachemod.mod.cache;

import io.apachemod.filter.OutputFilter;
import io.apachemod.pool.Cleanup;
import io.apachemod.request.Request;

/** Drops a resource that an unsafe request may have changed (RFC 9111, 4.4). */
final class Invalidation {

	private final Request request;

	private final Cleanup invalidate;

	Invalidation(Lookup lookup) {
		this.request = lookup.request();
		// A client that leaves before the answer may have changed it all the same
		this.invalidate = this.request.pool().onEnd(() -> lookup.store().invalidate(lookup.key()));
	}

	/**
	 * Acts before the client has the answer, so that its next request sees the change.
	 */
	OutputFilter onResponse() {
		if (this.request.status() < 400) {
			this.invalidate.run();
		}
		this.invalidate.cancel();
		return OutputFilter.PASS;
	}

}
