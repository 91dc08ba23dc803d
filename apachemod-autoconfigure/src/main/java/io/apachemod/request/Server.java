package io.apachemod.request;

import java.util.List;

import io.apachemod.config.Config;
import io.apachemod.pool.Pool;

/**
 * The main server, or the virtual host, that answers a request. Not for implementing.
 */
public interface Server {

	/**
	 * Returns the server name and then its aliases; none for a main server that has no
	 * name.
	 */
	List<String> names();

	/** Tells whether this is a virtual host. */
	boolean isVirtual();

	/** Returns the settings of the server, without those of any location. */
	Config config();

	/**
	 * Returns what the server itself and each of its sections set, those that it inherits
	 * too, for a module that needs all of its lines at start-up.
	 */
	default List<? extends Config.Layer> sections() {
		return config().layers();
	}

	/** Returns the pool that lasts as long as the configuration. */
	Pool pool();

}
