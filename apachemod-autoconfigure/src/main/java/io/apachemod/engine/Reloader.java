package io.apachemod.engine;

import io.apachemod.config.InvalidConfigurationException;

/**
 * The bean that reloads the configuration. Not for implementing.
 */
public interface Reloader {

	/**
	 * Reads the configuration anew, and serves with it from now on. Requests in flight
	 * finish on the old one. It blocks.
	 * @throws InvalidConfigurationException if the new one is wrong; the old one then
	 * goes on serving
	 */
	void reload();

}
