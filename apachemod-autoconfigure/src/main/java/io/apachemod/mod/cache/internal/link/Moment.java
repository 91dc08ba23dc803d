package io.apachemod.mod.cache.internal.link;

import java.time.Clock;

/**
 * A time by two clocks: the monotonic one may stand still while a machine is suspended,
 * and the other may be set back.
 */
record Moment(long nanos, long millis) {

	static Moment now(Clock clock) {
		return new Moment(System.nanoTime(), clock.millis());
	}

	/** Returns the milliseconds that have passed, by the clock that says more. */
	long age(Clock clock) {
		return Math.max((System.nanoTime() - this.nanos) / 1_000_000, clock.millis() - this.millis);
	}

}
