package io.apachemod.filter;

import java.util.List;

import io.apachemod.config.Config;

/**
 * A bean that defines filters by what the configuration says, as {@code ExtFilterDefine}
 * does. Its settings stand at the top level, and it is asked once for each
 * {@link Config}.
 */
public interface FilterSource {

	/** Returns the output filters. */
	default List<OutputFilterDefinition> outputFilters(Config config) {
		return List.of();
	}

	/** Returns the input filters. */
	default List<InputFilterDefinition> inputFilters(Config config) {
		return List.of();
	}

}
