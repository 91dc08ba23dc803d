package io.apachemod.hook;

import io.apachemod.request.Server;

/**
 * Runs when every {@link PostConfigHook} has accepted a configuration, just before it
 * serves. It may block.
 */
@FunctionalInterface
public interface ChildInitHook {

	/** Starts what requests will need. Register its end with the server's pool. */
	void childInit(Server main);

}
