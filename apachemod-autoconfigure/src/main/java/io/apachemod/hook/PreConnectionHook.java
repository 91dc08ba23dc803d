package io.apachemod.hook;

import io.apachemod.request.Connection;

/**
 * The phase pre_connection, run-all: the first look at a connection, after any TLS
 * handshake. {@link Outcome#DONE}, a status or a failure closes it.
 */
@FunctionalInterface
public interface PreConnectionHook {

	/**
	 * Does this hook's part, without blocking. An answer that comes later may take 30
	 * seconds.
	 */
	Outcome preConnection(Connection connection);

}
