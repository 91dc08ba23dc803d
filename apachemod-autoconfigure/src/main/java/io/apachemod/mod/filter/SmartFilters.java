package io.apachemod.mod.filter;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.expr.Expression;
import io.apachemod.filter.FilterCatalog;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.filter.ProtocolFlag;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.PreConfigHook;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;

/**
 * Places every provider of each smart filter in a chain, on the condition that it is the
 * one chosen. Each so keeps its own name, flags and order.
 */
final class SmartFilters implements InsertFilterHook, PreConfigHook {

	/**
	 * Of the configuration that is being read. Those of .htaccess files are checked when
	 * a request meets them.
	 */
	private final Set<String> declared = new HashSet<>();

	private final List<FilterSettings.Chain> used = new ArrayList<>();

	private final FilterCatalog catalog;

	private final Function<Config, List<List<Candidate>>> chain = this::chainOf;

	SmartFilters(FilterCatalog catalog) {
		this.catalog = catalog;
	}

	@Override
	public void preConfig(Pool pool) {
		this.declared.clear();
		this.used.clear();
	}

	void declared(String name, Directive line) {
		if (!line.context().isHtaccess()) {
			this.declared.add(name);
		}
	}

	void used(FilterSettings.Chain line) {
		if (!line.context().isHtaccess()) {
			this.used.add(line);
		}
	}

	void checkChains() {
		this.used.forEach((line) -> line.requireAmong(this.declared));
	}

	@Override
	public void insertFilters(Request request) {
		for (List<Candidate> candidates : request.config().derive(this.chain)) {
			AtomicInteger running = new AtomicInteger(-1);
			for (int i = 0; i < candidates.size(); i++) {
				this.catalog.place(candidates.get(i).among(candidates.subList(0, i), running), request);
			}
		}
	}

	private List<List<Candidate>> chainOf(Config config) {
		List<String> names = new ArrayList<>();
		List<String> known = Stream
			.concat(config.get(FilterSettings.DECLARATIONS).stream().map(FilterSettings.Declaration::name),
					config.get(FilterSettings.PROVIDERS).stream().map(FilterSettings.Provider::name))
			.toList();
		for (FilterSettings.Chain line : config.get(FilterSettings.CHAIN)) {
			line.requireAmong(known);
			for (String change : line.changes()) {
				String name = FilterSettings.Chain.nameIn(change);
				switch (change.charAt(0)) {
					case '-' -> names.removeIf(name::equalsIgnoreCase);
					case '@' -> names.add(0, name);
					case '!' -> names.clear();
					case '=' -> {
						names.clear();
						names.add(name);
					}
					default -> names.add(name);
				}
			}
		}
		return names.stream().map((name) -> candidatesOf(name, config)).toList();
	}

	private List<Candidate> candidatesOf(String name, Config config) {
		FilterType type = config.get(FilterSettings.DECLARATIONS)
			.stream()
			.filter((line) -> line.name().equalsIgnoreCase(name))
			.map(FilterSettings.Declaration::type)
			.reduce(FilterType.RESOURCE, (earlier, later) -> later);
		List<Candidate> candidates = new ArrayList<>();
		for (FilterSettings.Provider provider : config.get(FilterSettings.PROVIDERS)) {
			if (provider.name().equalsIgnoreCase(name)) {
				OutputFilterDefinition filter = this.catalog.output(provider.filter(), config);
				Stream<ProtocolFlag> declared = config.get(FilterSettings.PROTOCOLS)
					.stream()
					.filter((line) -> line.name().equalsIgnoreCase(name)
							&& (line.filter() == null || provider.filter().equalsIgnoreCase(line.filter())))
					.flatMap((line) -> line.flags().stream());
				// As in httpd, the last is asked first
				candidates.add(0,
						new Candidate(filter, provider.condition(), Collections.max(List.of(type, filter.type())),
								Stream.concat(filter.flags().stream(), declared).toList()));
			}
		}
		return candidates;
	}

	private record Candidate(OutputFilterDefinition filter, Expression condition, FilterType type,
			List<ProtocolFlag> flags) {

		/**
		 * @param running keeps a second provider out, whose condition holds only for what
		 * the first has made
		 */
		OutputFilterDefinition among(List<Candidate> before, AtomicInteger running) {
			return OutputFilterDefinition.of(this.filter.name(), this.type, (request) -> {
				running.set(before.size());
				return this.filter.create(request);
			})
				.order(this.filter.order())
				.protocol(this.flags.toArray(ProtocolFlag[]::new))
				.onInit(this.filter::init)
				.when((request) -> running.get() < 0 || running.get() == before.size())
				.when((request) -> before.stream().noneMatch((other) -> other.condition.test(request))
						&& this.condition.test(request))
				.when(this.filter::appliesTo);
		}

	}

}
