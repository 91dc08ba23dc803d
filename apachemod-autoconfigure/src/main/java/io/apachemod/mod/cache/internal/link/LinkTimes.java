package io.apachemod.mod.cache.internal.link;

import java.time.Duration;

/**
 * The times that a link goes by, in milliseconds.
 *
 * @param timeout the longest that a request waits for Redis
 * @param maxLag how long a copy is used after it was last known not to be purged
 */
public record LinkTimes(long timeout, long maxLag) {

	/** Returns the time between checks when nothing happens. */
	long interval() {
		return Math.min(1000, this.maxLag / 4);
	}

	/** No request waits for a check, so it need not give up as soon. */
	Duration patience() {
		return Duration.ofMillis(Math.max(1000, this.timeout));
	}

	/**
	 * Returns the age of the last check that shows that this instance was paused. Were it
	 * Redis, the next check would have failed by then.
	 */
	long overdue() {
		return Math.min(this.maxLag, interval() + patience().toMillis() + 250);
	}

}
