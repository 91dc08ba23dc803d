package io.apachemod.hook;

import io.apachemod.request.Server;

/**
 * Runs every {@code apachemod.monitor-interval}, off the event loop. It may block.
 */
@FunctionalInterface
public interface MonitorHook {

	/** Does a round of periodic work. */
	void monitor(Server main);

}
