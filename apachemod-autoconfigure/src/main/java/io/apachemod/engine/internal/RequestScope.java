package io.apachemod.engine.internal;

import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.apachemod.pool.Pool;

/**
 * What stays the same for a request through all its internal redirects.
 *
 * @param main the request that this is a subrequest of
 */
record RequestScope(Transport transport, ServerRecord server, Pool pool, Instant startTime, Phases phases,
		FilterRegistry filters, @Nullable RequestRecord main) {
}
