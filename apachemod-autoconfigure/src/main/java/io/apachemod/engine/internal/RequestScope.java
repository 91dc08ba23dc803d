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
		Engine engine, Departure departure, @Nullable RequestRecord main) {
	FilterRegistry filters() {
		return this.engine.filters();
	}

	RequestScope forSubrequest(Transport transport, RequestRecord main) {
		return new RequestScope(transport, this.server, this.pool.subpool(), this.startTime, this.phases, this.engine,
				this.departure, main);
	}

}
