package io.apachemod.hook;

import io.apachemod.pool.Pool;

/**
 * Runs before a configuration is read, at start-up and at each reload. It may block.
 */
@FunctionalInterface
public interface PreConfigHook {

	/** Prepares for a configuration, whose pool ends when its last request has. */
	void preConfig(Pool pool);

}
