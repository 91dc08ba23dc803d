package io.apachemod.engine.internal.chain;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;

import org.springframework.util.LinkedCaseInsensitiveMap;

import io.apachemod.config.Config;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Names;
import io.apachemod.filter.FilterCatalog;
import io.apachemod.filter.FilterSource;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.request.Request;

/**
 * The filter definitions, by name: those that are beans, and those that a configuration
 * makes.
 */
public final class FilterRegistry implements FilterCatalog {

	private final Side<InputFilterDefinition> input;

	private final Side<OutputFilterDefinition> output;

	public FilterRegistry(List<InputFilterDefinition> input, List<OutputFilterDefinition> output,
			List<FilterSource> sources) {
		this.input = new Side<>("input filter", input, InputFilterDefinition::name,
				(config) -> sources.stream().flatMap((source) -> source.inputFilters(config).stream()));
		this.output = new Side<>("output filter", output, OutputFilterDefinition::name,
				(config) -> sources.stream().flatMap((source) -> source.outputFilters(config).stream()));
	}

	@Override
	public InputFilterDefinition input(String name, Config config) {
		return this.input.find(name, config);
	}

	@Override
	public OutputFilterDefinition output(String name, Config config) {
		return this.output.find(name, config);
	}

	@Override
	public void place(OutputFilterDefinition definition, Request request) {
		((OutputChain) request.outputFilters()).place(definition, null);
	}

	public Map<String, Map<String, String>> describe(Config config) {
		Map<String, String> output = new TreeMap<>();
		Map<String, String> input = new TreeMap<>();
		config.derive(this.output.all).forEach((name, filter) -> output.put(name, filter.type().name()));
		config.derive(this.input.all).forEach((name, filter) -> input.put(name, filter.type().name()));
		return new TreeMap<>(Map.of("output", output, "input", input));
	}

	/** Refuses a configuration that defines a name twice. */
	public void check(Config config) {
		config.derive(this.input.all);
		config.derive(this.output.all);
	}

	private static final class Side<D> {

		private final String kind;

		private final Function<D, String> naming;

		private final Map<String, D> beans;

		private final Function<Config, Map<String, D>> all;

		Side(String kind, List<D> beans, Function<D, String> naming, Function<Config, Stream<D>> configured) {
			this.kind = kind;
			this.naming = naming;
			this.beans = index(beans.stream());
			this.all = (config) -> index(Stream.concat(beans.stream(), configured.apply(config)));
		}

		D find(String name, Config config) {
			D definition = this.beans.get(name);
			definition = (definition != null) ? definition : config.derive(this.all).get(name);
			if (definition == null) {
				throw new IllegalArgumentException(Names.unknown(this.kind, name, config.derive(this.all).keySet()));
			}
			return definition;
		}

		private Map<String, D> index(Stream<D> definitions) {
			Map<String, D> byName = new LinkedCaseInsensitiveMap<>(Locale.ROOT);
			definitions.forEach((definition) -> {
				if (byName.put(this.naming.apply(definition), definition) != null) {
					throw new InvalidConfigurationException(
							"The " + this.kind + " '" + this.naming.apply(definition) + "'",
							"Two beans or lines define it. Give one of them another name.", null);
				}
			});
			return byName;
		}

	}

}
