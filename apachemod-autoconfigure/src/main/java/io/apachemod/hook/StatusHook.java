package io.apachemod.hook;

import java.util.Map;

/**
 * Adds a module's figures to the status page and the Actuator endpoint.
 */
@FunctionalInterface
public interface StatusHook {

	/** Returns figures by their names, under a heading each, without blocking. */
	Map<String, Map<String, ?>> status();

}
