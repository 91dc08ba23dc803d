package io.apachemod.engine.internal.phase;

import java.lang.annotation.Annotation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.hook.HookOrder;

/** Finds the hook beans of a phase and puts them in order. */
public final class HookSorter {

	private final ConfigurableListableBeanFactory beans;

	public HookSorter(ConfigurableListableBeanFactory beans) {
		this.beans = beans;
	}

	public <H> List<H> sorted(Class<H> phase) {
		return List.copyOf(sortedByName(phase).values());
	}

	public <H> Map<String, H> sortedByName(Class<H> phase) {
		String defaultName = "default" + phase.getSimpleName();
		List<Candidate<H>> waiting = this.beans.getBeansOfType(phase)
			.entrySet()
			.stream()
			.map((bean) -> candidate(bean.getKey(), bean.getValue(), bean.getKey().equals(defaultName)))
			.sorted(Comparator.comparingLong(Candidate::order))
			.collect(Collectors.toCollection(ArrayList::new));
		Map<String, H> sorted = new LinkedHashMap<>();
		while (!waiting.isEmpty()) {
			place(waiting.get(0), waiting, new ArrayList<>(), sorted, phase);
		}
		return sorted;
	}

	/**
	 * Places a hook as early as its order says, and just before it those that must
	 * precede it.
	 */
	private <H> void place(Candidate<H> hook, List<Candidate<H>> waiting, List<String> trail, Map<String, H> sorted,
			Class<H> phase) {
		if (trail.contains(hook.bean())) {
			throw new InvalidConfigurationException(
					"The " + phase.getSimpleName() + " beans "
							+ trail.subList(trail.indexOf(hook.bean()), trail.size()),
					"Each has to run before another of them. Take a 'before' or an 'after' out of their @HookOrder.",
					null);
		}
		trail.add(hook.bean());
		for (Candidate<H> other : List.copyOf(waiting)) {
			if (other.precedes(hook) && waiting.contains(other)) {
				place(other, waiting, trail, sorted, phase);
			}
		}
		trail.remove(hook.bean());
		waiting.remove(hook);
		sorted.put(hook.bean(), hook.hook());
	}

	/** Tells a user's hook from a built-in one, of which it is known what it reads. */
	static boolean isUsers(String bean, Object hook) {
		return !hasBuiltInName(bean) || !hook.getClass().getName().startsWith("io.apachemod.");
	}

	public static boolean hasBuiltInName(String bean) {
		return bean.matches("apachemod.*|default.*Hook");
	}

	<A extends Annotation> @Nullable A annotationOn(String bean, Class<A> type) {
		return this.beans.findAnnotationOnBean(bean, type);
	}

	private <H> Candidate<H> candidate(String name, H hook, boolean isDefault) {
		Order annotation = annotationOn(name, Order.class);
		long unordered = isDefault ? Long.MAX_VALUE : HookOrder.MIDDLE;
		long order = (hook instanceof Ordered ordered) ? ordered.getOrder()
				: (annotation != null) ? annotation.value() : unordered;
		HookOrder wishes = annotationOn(name, HookOrder.class);
		return (wishes != null)
				? new Candidate<>(name, hook, order, wishes.module(), List.of(wishes.before()), List.of(wishes.after()))
				: new Candidate<>(name, hook, order, "", List.of(), List.of());
	}

	private record Candidate<H>(String bean, H hook, long order, String module, List<String> before,
			List<String> after) {

		boolean precedes(Candidate<H> other) {
			return !this.bean.equals(other.bean) && (other.isIn(this.before) || isIn(other.after));
		}

		private boolean isIn(List<String> modules) {
			return modules.contains(this.bean) || modules.contains(this.module);
		}

	}

}
