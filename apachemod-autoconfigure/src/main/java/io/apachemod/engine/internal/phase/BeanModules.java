package io.apachemod.engine.internal.phase;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.function.Supplier;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Names;
import io.apachemod.hook.Modules;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.Provider;

/** Finds what modules offer among the beans, once for each type. */
public final class BeanModules implements Modules {

	private final ConfigurableListableBeanFactory beans;

	private final Map<Class<?>, List<?>> hooks = new ConcurrentHashMap<>();

	private final Map<Class<?>, List<?>> groups = new ConcurrentHashMap<>();

	public BeanModules(ConfigurableListableBeanFactory beans) {
		this.beans = beans;
	}

	@Override
	public <P extends Provider> Map<String, P> providers(Class<P> group) {
		Map<String, P> newest = new LinkedHashMap<>();
		members(group).forEach((member) -> newest.merge(member.getKey(), member.getValue(),
				BinaryOperator.maxBy(Comparator.comparingInt(Provider::version))));
		return Collections.unmodifiableMap(newest);
	}

	@Override
	public <P extends Provider> P provider(Class<P> group, String name) {
		Map<String, P> providers = providers(group);
		P provider = providers.get(name.toLowerCase(Locale.ROOT));
		if (provider == null) {
			throw new IllegalArgumentException(Names.unknown(group.getSimpleName(), name, providers.keySet()));
		}
		return provider;
	}

	@Override
	public <P extends Provider> Optional<P> provider(Class<P> group, String name, int version) {
		return members(group).stream()
			.filter((member) -> member.getKey().equalsIgnoreCase(name) && member.getValue().version() == version)
			.map(Map.Entry::getValue)
			.findFirst();
	}

	private <P extends Provider> List<Map.Entry<String, P>> members(Class<P> group) {
		return remembered(this.groups, group, () -> {
			Set<String> seen = new HashSet<>();
			List<Map.Entry<String, P>> members = new ArrayList<>();
			new HookSorter(this.beans).sortedByName(group).forEach((bean, provider) -> {
				String name = (provider.name().isEmpty() ? bean : provider.name()).toLowerCase(Locale.ROOT);
				if (!seen.add(name + " " + provider.version())) {
					throw new InvalidConfigurationException("The " + group.getSimpleName() + " '" + name + "'",
							"Two beans define it. Give one of them another name, or a higher version.", null);
				}
				members.add(Map.entry(name, provider));
			});
			return members;
		});
	}

	@Override
	public <F> Optional<F> function(String name, Class<F> type) {
		return this.beans.containsBean(name) ? Optional.of(this.beans.getBean(name, type)) : Optional.empty();
	}

	@Override
	public <H> Outcome runFirst(Class<H> hook, Function<H, Outcome> call) {
		return Phase.run(sorted(hook), 0, (each, ask) -> ask.apply(each), call, false);
	}

	@Override
	public <H> Outcome runAll(Class<H> hook, Function<H, Outcome> call) {
		return Phase.run(sorted(hook), 0, (each, ask) -> ask.apply(each), call, true);
	}

	private <H> List<H> sorted(Class<H> hook) {
		return remembered(this.hooks, hook, () -> new HookSorter(this.beans).sorted(hook));
	}

	/** Not within the map's own lock, since making a bean may lead back here. */
	@SuppressWarnings("unchecked")
	private static <T> List<T> remembered(Map<Class<?>, List<?>> memory, Class<?> type, Supplier<List<T>> finder) {
		List<T> found = (List<T>) memory.get(type);
		if (found == null) {
			found = finder.get();
			memory.put(type, found);
		}
		return found;
	}

}
