package io.apachemod.engine.internal;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;

import org.springframework.util.LinkedCaseInsensitiveMap;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Names;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.filter.OutputFilterDefinition;

/** The filter definitions, by name. */
public final class FilterRegistry {

	private final Map<String, InputFilterDefinition> input;

	private final Map<String, OutputFilterDefinition> output;

	public FilterRegistry(List<InputFilterDefinition> input, List<OutputFilterDefinition> output) {
		this.input = index(input, InputFilterDefinition::name, "input");
		this.output = index(output, OutputFilterDefinition::name, "output");
	}

	InputFilterDefinition input(String name) {
		return find(this.input, name, "input filter");
	}

	OutputFilterDefinition output(String name) {
		return find(this.output, name, "output filter");
	}

	private static <D> D find(Map<String, D> definitions, String name, String kind) {
		D definition = definitions.get(name);
		if (definition == null) {
			throw new IllegalArgumentException(Names.unknown(kind, name, definitions.keySet()));
		}
		return definition;
	}

	private static <D> Map<String, D> index(List<D> definitions, Function<D, String> naming, String side) {
		Map<String, D> byName = new LinkedCaseInsensitiveMap<>(Locale.ROOT);
		for (D definition : definitions) {
			if (byName.put(naming.apply(definition), definition) != null) {
				throw new InvalidConfigurationException("The " + side + " filter '" + naming.apply(definition) + "'",
						"Two beans define it. Give one of them another name.", null);
			}
		}
		return byName;
	}

}
