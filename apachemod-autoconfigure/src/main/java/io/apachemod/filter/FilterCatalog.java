package io.apachemod.filter;

import io.apachemod.config.Config;
import io.apachemod.request.Request;

/**
 * The bean that knows every filter by name, for a module whose settings name filters. Not
 * for implementing.
 */
public interface FilterCatalog {

	/**
	 * Returns an output filter's definition.
	 * @throws IllegalArgumentException if there is none
	 */
	OutputFilterDefinition output(String name, Config config);

	/**
	 * Returns an input filter's definition.
	 * @throws IllegalArgumentException if there is none
	 */
	InputFilterDefinition input(String name, Config config);

	/** Places an output filter that need not be registered. */
	void place(OutputFilterDefinition definition, Request request);

}
